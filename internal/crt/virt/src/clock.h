/* Clocks, for the parts of the library that wait or keep time. Times are nanoseconds. */
#ifndef CLOCK_H
#define CLOCK_H

#include "runtime.h"
#include <sys/time.h>
#include <time.h>

#define SECOND 1000000000L
#define MICROSECOND 1000L

enum clock_kind { NO_CLOCK, TIME_OF_DAY, SINCE_BOOT, PROGRAM_TIME, TASK_TIME };

enum clock_kind __bp_clock_kind(clockid_t);

/* Returns -1 if there is no such clock, or its task has gone. */
long __bp_read_clock(clockid_t);

/*
 * Turns a moment on a clock of the time of day or the time since boot into one by bp_now, or BP_FOREVER.
 * A moment that has passed may become 0. Returns -1 if it is malformed or the clock is of another kind.
 */
long __bp_deadline(clockid_t, const struct timespec *);

/* The clock of a task's processor time has these top bits above the task's handle. */
#define TASK_CLOCK (4UL << 60)
#define TASK_CLOCK_HANDLE ((1UL << 60) - 1)

static inline clockid_t clock_of_task(bp_task task)
{
	return TASK_CLOCK | task;
}

/* For a clock of the kind TASK_TIME. */
static inline bp_task task_of_clock(clockid_t clock)
{
	return clock & TASK_CLOCK ? clock & TASK_CLOCK_HANDLE : __bp_self->__self;
}

/* The sum of two times of which the second is not negative, or BP_FOREVER. */
static inline long later_by(long time, long more)
{
	return __builtin_add_overflow(time, more, &time) ? BP_FOREVER : time;
}

static inline int is_well_formed(const struct timespec *time)
{
	return time->tv_nsec >= 0 && time->tv_nsec < SECOND;
}

static inline int is_duration(const struct timespec *time)
{
	return time->tv_sec >= 0 && is_well_formed(time);
}

/* A negative time becomes 0. */
static inline long nanoseconds_of(const struct timespec *time)
{
	if (time->tv_sec < 0)
		return 0;
	return time->tv_sec < BP_FOREVER / SECOND ? time->tv_sec * SECOND + time->tv_nsec : BP_FOREVER;
}

static inline struct timespec timespec_of(long ns)
{
	return (struct timespec){ ns / SECOND, ns % SECOND };
}

static inline struct timeval timeval_of(long ns)
{
	return (struct timeval){ ns / SECOND, ns % SECOND / MICROSECOND };
}

#endif
