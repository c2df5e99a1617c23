/* The C library's clocks and sleeps. */
#include "system.h"
#include <errno.h>
#include <sys/time.h>
#include <sys/times.h>
#include <time.h>
#include <unistd.h>

#define SECOND 1000000000L
#define RESOLUTION 100L /* in nanoseconds: the period of the board's timer, abi.Tick */

/* The host is asked once, so that the time of day never runs backwards. */
static long wall_clock(void)
{
	static long boot;
	long known = __atomic_load_n(&boot, __ATOMIC_RELAXED);

	if (!known) {
		long found = __bp_host(__BP_HOST_CLOCK, 0, 0, 0);
		found -= bp_now();
		if (SWAP_IF(&boot, &known, found))
			known = found;
	}
	return known + bp_now();
}

static struct timespec timespec_of(long ns)
{
	return (struct timespec){ ns / SECOND, ns % SECOND };
}

STANDARD int clock_gettime(clockid_t clock, struct timespec *out)
{
	*out = timespec_of(clock == CLOCK_REALTIME ? wall_clock() : bp_now());
	return 0;
}

STANDARD int clock_getres(clockid_t clock, struct timespec *out)
{
	(void)clock;
	if (out)
		*out = timespec_of(RESOLUTION);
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
		*out = (struct timeval){ ns / SECOND, ns % SECOND / 1000 };
	return 0;
}

/* There is no account of processor time: clock and times give the time since boot. */
static clock_t ticks(void)
{
	return bp_now() / (SECOND / CLOCKS_PER_SEC);
}

STANDARD clock_t clock(void)
{
	return ticks();
}

STANDARD clock_t times(struct tms *out)
{
	clock_t now = ticks();

	if (out)
		*out = (struct tms){ .tms_utime = now };
	return now;
}

STANDARD int nanosleep(const struct timespec *time, struct timespec *left)
{
	(void)left;
	if (time->tv_sec < 0 || time->tv_nsec < 0 || time->tv_nsec >= SECOND) {
		errno = EINVAL;
		return -1;
	}
	bp_sleep(time->tv_sec < BP_FOREVER / SECOND ? time->tv_sec * SECOND + time->tv_nsec : BP_FOREVER);
	return 0;
}

STANDARD int usleep(useconds_t microseconds)
{
	long ns; /* the width of useconds_t differs between releases of picolibc */

	bp_sleep(__builtin_mul_overflow(microseconds, 1000, &ns) ? BP_FOREVER : ns);
	return 0;
}

STANDARD unsigned sleep(unsigned seconds)
{
	bp_sleep(seconds * SECOND);
	return 0;
}
