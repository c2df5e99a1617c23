/* The notices of timers and message queues. */
#include "notice.h"
#include <stdlib.h>

/* The thread is started by another task than the one that asks for it, so what it would inherit is fixed here. */
static void choose_attributes(pthread_attr_t *chosen, const pthread_attr_t *given)
{
	struct sched_param priority;
	int inheritance, policy;

	if (given)
		*chosen = *given;
	else
		pthread_attr_init(chosen);
	pthread_attr_setdetachstate(chosen, PTHREAD_CREATE_DETACHED);
	pthread_attr_getinheritsched(chosen, &inheritance);
	if (inheritance == PTHREAD_INHERIT_SCHED && pthread_getschedparam(pthread_self(), &policy, &priority) == 0) {
		pthread_attr_setinheritsched(chosen, PTHREAD_EXPLICIT_SCHED);
		pthread_attr_setschedpolicy(chosen, policy);
		pthread_attr_setschedparam(chosen, &priority);
	}
}

int __bp_prepare_notice(struct notice *notice, const struct sigevent *event)
{
	notice->event = *event;
	lock_signals();
	notice->asker = __bp_preferred_receiver();
	unlock_signals();
	switch (event->sigev_notify) {
	case SIGEV_NONE:
		return 1;
	case SIGEV_SIGNAL:
		return is_signal(event->sigev_signo);
	case SIGEV_THREAD:
		choose_attributes(&notice->attributes, event->sigev_notify_attributes);
		return event->sigev_notify_function != NULL;
	}
	return 0;
}

struct start {
	struct sigevent event;
	int (*begin)(unsigned long);
	unsigned long token;
};

static void *notification(void *argument)
{
	struct start start = *(struct start *)argument;

	free(argument);
	if (!start.begin || start.begin(start.token))
		start.event.sigev_notify_function(start.event.sigev_value);
	return NULL;
}

int __bp_start_notice(const struct notice *notice, int (*begin)(unsigned long), unsigned long token)
{
	struct start *start = malloc(sizeof *start);
	pthread_t thread;

	if (!start)
		return 0;
	*start = (struct start){ notice->event, begin, token };
	sigset_t mask = __bp_swap_signal_mask(ALL_SIGNALS);
	int error = pthread_create(&thread, &notice->attributes, notification, start);
	__bp_swap_signal_mask(mask);
	if (error)
		free(start);
	return !error;
}
