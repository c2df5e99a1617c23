/* The C library's clocks. */
#define _GNU_SOURCE
#include "clock.h"
#include "signals.h"
#include "system.h"
#include <sys/times.h>

#define RESOLUTION 100L /* in nanoseconds: the period of the board's timer, abi.Tick */

/* The time of day at boot. The host is asked once, so that the time of day never runs backwards. */
static long boot_time(void)
{
	static long boot;
	long known = __atomic_load_n(&boot, __ATOMIC_RELAXED);

	if (!known) {
		long found = __bp_host(__BP_HOST_CLOCK, 0, 0, 0);
		found -= bp_now();
		if (SWAP_IF(&boot, &known, found))
			known = found;
	}
	return known;
}

static long wall_clock(void)
{
	long boot = boot_time();

	return boot + bp_now();
}

/* The numbers that picolibc 1.8.12 gives the two clocks of processor time, in objects that were compiled with its header. */
enum { OTHER_PROCESS_CLOCK = 10, OTHER_THREAD_CLOCK = 11 };

enum clock_kind __bp_clock_kind(clockid_t clock)
{
	switch (clock) {
	case CLOCK_REALTIME:
	case CLOCK_REALTIME_COARSE:
	case CLOCK_REALTIME_ALARM:
		return TIME_OF_DAY;
	case CLOCK_MONOTONIC:
	case CLOCK_MONOTONIC_RAW:
	case CLOCK_MONOTONIC_COARSE:
	case CLOCK_BOOTTIME:
	case CLOCK_BOOTTIME_ALARM:
		return SINCE_BOOT;
	case CLOCK_PROCESS_CPUTIME_ID:
	case OTHER_PROCESS_CLOCK:
		return PROGRAM_TIME;
	case CLOCK_THREAD_CPUTIME_ID:
	case OTHER_THREAD_CLOCK:
		return TASK_TIME;
	}
	return (clock & ~TASK_CLOCK_HANDLE) == TASK_CLOCK ? TASK_TIME : NO_CLOCK;
}

long __bp_read_clock(clockid_t clock)
{
	switch (__bp_clock_kind(clock)) {
	case TIME_OF_DAY:
		return wall_clock();
	case SINCE_BOOT:
		return bp_now();
	case PROGRAM_TIME:
		return __bp_call3(__BP_OP_PROGRAM_TIME, 0, 0, 0).__a0;
	case TASK_TIME: {
		long used = __bp_call3(__BP_OP_TASK_TIME, task_of_clock(clock), 0, 0).__a0;
		return used < 0 ? -1 : used;
	}
	case NO_CLOCK:
		break;
	}
	return -1;
}

long __bp_deadline(clockid_t clock, const struct timespec *time)
{
	enum clock_kind kind = __bp_clock_kind(clock);

	if (!is_well_formed(time) || (kind != TIME_OF_DAY && kind != SINCE_BOOT))
		return -1;
	long ns = nanoseconds_of(time), boot = kind == TIME_OF_DAY && ns != BP_FOREVER ? boot_time() : 0;
	return ns > boot ? ns - boot : 0;
}

STANDARD int clock_gettime(clockid_t clock, struct timespec *out)
{
	long ns = __bp_read_clock(clock);

	if (ns < 0)
		return fail_with(EINVAL);
	*out = timespec_of(ns);
	return 0;
}

STANDARD int clock_getres(clockid_t clock, struct timespec *out)
{
	if (__bp_clock_kind(clock) == NO_CLOCK)
		return fail_with(EINVAL);
	if (out)
		*out = timespec_of(RESOLUTION);
	return 0;
}

STANDARD int clock_settime(clockid_t clock, const struct timespec *time)
{
	return fail_with(clock == CLOCK_REALTIME && is_duration(time) ? EPERM : EINVAL);
}

STANDARD int clock_getcpuclockid(pid_t pid, clockid_t *clock)
{
	if (pid != 0 && pid != OWN_PID)
		return ESRCH;
	*clock = CLOCK_PROCESS_CPUTIME_ID;
	return 0;
}

STANDARD int timespec_getres(struct timespec *out, int base)
{
	if (base != TIME_UTC)
		return 0;
	if (out)
		*out = timespec_of(RESOLUTION);
	return base;
}

STANDARD int timespec_get(struct timespec *out, int base)
{
	if (base != TIME_UTC)
		return 0;
	*out = timespec_of(wall_clock());
	return base;
}

STANDARD int gettimeofday(struct timeval *restrict out, void *restrict zone)
{
	long ns = wall_clock();

	(void)zone;
	if (out)
		*out = timeval_of(ns);
	return 0;
}

static clock_t ticks_of(clockid_t clock)
{
	return __bp_read_clock(clock) / (SECOND / CLOCKS_PER_SEC);
}

#pragma weak __bp_posix_signals

/* A program that uses nothing of POSIX's is given the time since boot for its processor time. */
static clock_t ticks_used(void)
{
	return ticks_of(&__bp_posix_signals ? CLOCK_PROCESS_CPUTIME_ID : CLOCK_MONOTONIC);
}

STANDARD clock_t clock(void)
{
	return ticks_used();
}

STANDARD clock_t times(struct tms *out)
{
	clock_t used = ticks_used();

	if (out)
		*out = (struct tms){ .tms_utime = used };
	return &__bp_posix_signals ? ticks_of(CLOCK_MONOTONIC) : used;
}
