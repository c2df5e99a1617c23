/* The three interval timers, of which alarm sets the first. */
#include "timer.h"
#include <unistd.h>

enum { INTERVAL_TIMERS = 3 };

static struct timer interval_timers[INTERVAL_TIMERS];

/* Takes the lock. Gives a timer's setting, and replaces it unless wanted is null. Returns 0, or -1 with errno set. */
static int exchange(int which, const struct setting *wanted, struct setting *old)
{
	static const int signals[] = { [ITIMER_REAL] = SIGALRM, [ITIMER_VIRTUAL] = SIGVTALRM, [ITIMER_PROF] = SIGPROF };

	if (which < 0 || which >= INTERVAL_TIMERS)
		return fail_with(EINVAL);
	struct timer *t = &interval_timers[which];
	int ready = 1;

	lock_signals();
	*old = __bp_read_timer(t);
	if (wanted && wanted->left) {
		if (!t->clock && (ready = __bp_add_timer(t)))
			t->clock = which == ITIMER_REAL ? CLOCK_MONOTONIC : CLOCK_PROCESS_CPUTIME_ID;
		__bp_prepare_notice(&t->notice, &(struct sigevent){ .sigev_notify = SIGEV_SIGNAL, .sigev_signo = signals[which] });
		if (ready)
			__bp_set_timer(t, later_by(__bp_read_clock(t->clock), wanted->left), wanted->interval);
	} else if (wanted) {
		__bp_set_timer(t, 0, 0);
	}
	unlock_signals();
	return ready ? 0 : fail_with(EAGAIN);
}

/* Rounds up, so that a timer that is set never seems to be stopped. */
static long in_units(long ns, long unit)
{
	return ns / unit + (ns % unit != 0);
}

static struct itimerval itimerval_of(struct setting setting)
{
	long left = setting.left < BP_FOREVER - MICROSECOND ? in_units(setting.left, MICROSECOND) * MICROSECOND : setting.left;

	return (struct itimerval){ .it_interval = timeval_of(setting.interval), .it_value = timeval_of(left) };
}

/* Returns -1 for a malformed time. */
static long duration_of(struct timeval time)
{
	if (time.tv_sec < 0 || time.tv_usec < 0 || time.tv_usec >= SECOND / MICROSECOND)
		return -1;
	return nanoseconds_of(&(struct timespec){ time.tv_sec, time.tv_usec * MICROSECOND });
}

STANDARD int getitimer(int which, struct itimerval *value)
{
	struct setting setting;

	if (exchange(which, NULL, &setting) < 0)
		return -1;
	*value = itimerval_of(setting);
	return 0;
}

STANDARD int setitimer(int which, const struct itimerval *restrict value, struct itimerval *restrict old)
{
	struct setting wanted = { 0, 0 }, before;

	if (value)
		wanted = (struct setting){ duration_of(value->it_value), duration_of(value->it_interval) };
	if (wanted.left < 0 || wanted.interval < 0)
		return fail_with(EINVAL);
	if (exchange(which, &wanted, &before) < 0)
		return -1;
	if (old)
		*old = itimerval_of(before);
	return 0;
}

/* Returns what was left of the previous alarm. Its callers have no way to fail. */
static long set_alarm(long left, long interval)
{
	struct setting before;

	if (exchange(ITIMER_REAL, &(struct setting){ left, interval }, &before) < 0)
		fail("there is no room for the task that keeps the alarm");
	return before.left;
}

STANDARD unsigned alarm(unsigned seconds)
{
	long left = set_alarm(seconds * SECOND, 0);

	return left < SECOND ? left != 0 : (left + SECOND / 2) / SECOND;
}

STANDARD useconds_t ualarm(useconds_t first, useconds_t interval)
{
	return in_units(set_alarm(first * MICROSECOND, interval * MICROSECOND), MICROSECOND);
}
