/* The timers of <time.h>. */
#include "timer.h"
#include <stdlib.h>

STANDARD int timer_create(clockid_t clock, struct sigevent *restrict event, timer_t *restrict id)
{
	static timer_t latest;
	timer_t number = __atomic_add_fetch(&latest, 1, __ATOMIC_RELAXED);
	struct sigevent alarm = { .sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGALRM, .sigev_value.sival_ptr = (void *)number };
	struct timer timer = { .id = number, .clock = __bp_clock_kind(clock) == TASK_TIME ? clock_of_task(task_of_clock(clock)) : clock };

	if (__bp_read_clock(clock) < 0 || !__bp_prepare_notice(&timer.notice, event ? event : &alarm))
		return fail_with(EINVAL);
	lock_signals();
	struct timer *t = malloc(sizeof *t);
	if (t)
		*t = timer;
	int added = t && __bp_add_timer(t);
	if (added)
		*id = number;
	else
		free(t);
	unlock_signals();
	return added ? 0 : fail_with(EAGAIN);
}

STANDARD int timer_delete(timer_t id)
{
	lock_signals();
	struct timer *t = __bp_find_timer(id);
	int found = t != NULL;
	if (found)
		__bp_remove_timer(t);
	free(t);
	unlock_signals();
	return found ? 0 : fail_with(EINVAL);
}

static struct itimerspec itimerspec_of(struct setting setting)
{
	return (struct itimerspec){ .it_interval = timespec_of(setting.interval), .it_value = timespec_of(setting.left) };
}

STANDARD int timer_gettime(timer_t id, struct itimerspec *setting)
{
	lock_signals();
	struct timer *t = __bp_find_timer(id);
	if (t)
		*setting = itimerspec_of(__bp_read_timer(t));
	unlock_signals();
	return t ? 0 : fail_with(EINVAL);
}

STANDARD int timer_settime(timer_t id, int flags, const struct itimerspec *restrict setting, struct itimerspec *restrict old)
{
	if (!setting || !is_duration(&setting->it_value))
		return fail_with(EINVAL);
	long expiry = nanoseconds_of(&setting->it_value), interval = expiry ? nanoseconds_of(&setting->it_interval) : 0;
	if (expiry && !is_duration(&setting->it_interval))
		return fail_with(EINVAL);
	lock_signals();
	struct timer *t = __bp_find_timer(id);
	if (t) {
		struct setting before = __bp_read_timer(t);
		if (old)
			*old = itimerspec_of(before);
		if (expiry && !(flags & TIMER_ABSTIME))
			expiry = later_by(__bp_read_clock(t->clock), expiry);
		__bp_set_timer(t, expiry, interval);
	}
	unlock_signals();
	return t ? 0 : fail_with(EINVAL);
}

STANDARD int timer_getoverrun(timer_t id)
{
	lock_signals();
	struct timer *t = __bp_find_timer(id);
	int overrun = t ? t->overrun : -1;
	unlock_signals();
	return t ? overrun : fail_with(EINVAL);
}
