/* Times, and ways to interrupt and to cancel a wait that assume nothing about when it begins. */
#ifndef INTERRUPT_H
#define INTERRUPT_H

#include "check.h"
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

#define MILLISECOND 1000000L
#define SECOND 1000000000L

static inline long read_clock(clockid_t clock)
{
	struct timespec now;

	OK(clock_gettime(clock, &now));
	return now.tv_sec * SECOND + now.tv_nsec;
}

static inline struct timespec in_parts(long ns)
{
	return (struct timespec){ ns / SECOND, ns % SECOND };
}

static inline void handle(int number, void (*handler)(int), int flags)
{
	struct sigaction action = { .sa_handler = handler, .sa_flags = flags };

	OK(sigemptyset(&action.sa_mask));
	OK(sigaction(number, &action, NULL));
}

static inline sigset_t set_of(int number)
{
	sigset_t set;

	OK(sigemptyset(&set));
	OK(sigaddset(&set, number));
	return set;
}

static inline void change_mask(int how, int number)
{
	sigset_t set = set_of(number);

	OK(pthread_sigmask(how, &set, NULL));
}

static struct {
	pthread_t sender, target;
	atomic_int stop, count;
} interruptions;

static inline void count_interruption(int number)
{
	(void)number;
	interruptions.count++;
}

static inline void *keep_interrupting(void *unused)
{
	while (!interruptions.stop) {
		OK(pthread_kill(interruptions.target, SIGUSR2));
		usleep(500);
	}
	return unused;
}

/* Has SIGUSR2 sent to the caller again and again, for a handler with these flags. */
static inline void start_interruptions(int flags)
{
	handle(SIGUSR2, count_interruption, flags);
	interruptions.target = pthread_self();
	interruptions.stop = interruptions.count = 0;
	OK(pthread_create(&interruptions.sender, NULL, keep_interrupting, NULL));
}

static inline void stop_interruptions(void)
{
	interruptions.stop = 1;
	OK(pthread_join(interruptions.sender, NULL));
	handle(SIGUSR2, SIG_IGN, 0);
}

/* Checks that a function, which waits for good, can be cancelled: at once, and when it has had time to begin. */
static inline void check_cancellation(void *(*wait)(void *))
{
	for (int delay = 0; delay <= 1000; delay += 1000) {
		pthread_t thread;
		void *result;

		OK(pthread_create(&thread, NULL, wait, NULL));
		if (delay)
			usleep(delay);
		OK(pthread_cancel(thread));
		OK(pthread_join(thread, &result));
		CHECK(result == PTHREAD_CANCELED);
	}
}

#endif
