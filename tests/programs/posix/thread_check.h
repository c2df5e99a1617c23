/* What the conformance programs for <pthread.h> share. */
#ifndef THREAD_CHECK_H
#define THREAD_CHECK_H

#include "check.h"
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <string.h>
#include <time.h>

#define MILLISECOND 1000000L

static inline pthread_t start(void *(*function)(void *), void *argument)
{
	pthread_t thread;

	OK(pthread_create(&thread, NULL, function, argument));
	return thread;
}

static inline long result_of(pthread_t thread)
{
	void *result;

	OK(pthread_join(thread, &result));
	return (long)result;
}

/* Runs a function in another thread, and returns its result. */
static inline long elsewhere(void *(*function)(void *), void *argument)
{
	return result_of(start(function, argument));
}

/* A pause only makes some order likely. No check relies on one. */
static inline void pause_briefly(void)
{
	nanosleep(&(struct timespec){ 0, MILLISECOND }, NULL);
}

static inline void await_value(atomic_int *variable, int value)
{
	while (*variable != value)
		nanosleep(&(struct timespec){ 0, MILLISECOND / 10 }, NULL);
}

static inline struct timespec from_now(clockid_t clock, long ns)
{
	struct timespec time;

	OK(clock_gettime(clock, &time));
	ns += time.tv_nsec;
	return (struct timespec){ time.tv_sec + ns / (1000 * MILLISECOND), ns % (1000 * MILLISECOND) };
}

static inline int has_passed(clockid_t clock, struct timespec time)
{
	struct timespec now = from_now(clock, 0);

	return now.tv_sec > time.tv_sec || (now.tv_sec == time.tv_sec && now.tv_nsec >= time.tv_nsec);
}

#endif
