/* The sleeps. Each is a cancellation point, and a signal's handler ends it. */
#include "clock.h"
#include "signals.h"
#include <unistd.h>

/* Returns 0, or EINTR and what was left of the time. */
static int sleep_until(long deadline, struct timespec *left)
{
	if (await_deadline(&(struct wait){ .deadline = deadline, .flags = CANCELLATION_POINT | INTERRUPTIBLE }) == WAIT_TIMED_OUT)
		return 0;
	long now = bp_now();
	if (left)
		*left = timespec_of(deadline > now ? deadline - now : 0);
	return EINTR;
}

static int sleep_for(const struct timespec *time, struct timespec *left)
{
	if (!is_duration(time))
		return EINVAL;
	long ns = nanoseconds_of(time);
	return sleep_until(ns ? later_by(bp_now(), ns) : 0, left);
}

STANDARD int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time, struct timespec *left)
{
	enum clock_kind kind = __bp_clock_kind(clock);

	if (kind == NO_CLOCK || !is_duration(time) || (kind == TASK_TIME && task_of_clock(clock) == __bp_self->__self))
		return EINVAL;
	if (kind == PROGRAM_TIME || kind == TASK_TIME)
		return ENOTSUP;
	return flags & TIMER_ABSTIME ? sleep_until(__bp_deadline(clock, time), NULL) : sleep_for(time, left);
}

STANDARD int nanosleep(const struct timespec *time, struct timespec *left)
{
	return fail_with(sleep_for(time, left));
}

STANDARD int usleep(useconds_t microseconds)
{
	const long million = SECOND / MICROSECOND;

	return fail_with(sleep_for(&(struct timespec){ microseconds / million, microseconds % million * MICROSECOND }, NULL));
}

/* What is left is rounded down, or a loop that sleeps for it might never end while signals keep coming. */
STANDARD unsigned sleep(unsigned seconds)
{
	struct timespec left;

	return sleep_for(&(struct timespec){ seconds, 0 }, &left) == EINTR ? left.tv_sec : 0;
}
