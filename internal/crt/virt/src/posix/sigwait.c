/* The waits for signals. Each is a cancellation point, and takes the lock of the signals. */
#define _GNU_SOURCE
#include "clock.h"
#include "deliver.h"
#include <unistd.h>

/* Waits until a handler has run, with the signals of keep still blocked and those of add too. */
static int suspend(sigset_t keep, sigset_t add)
{
	struct wait wait = { BP_FOREVER, CANCELLATION_POINT | INTERRUPTIBLE, .state = "signal", .text = "waits for a signal" };

	hold_alerts();
	lock_signals();
	struct receiver *self = __bp_enlist();
	self->suspended = 1; /* the delivery that ends the wait puts the mask back */
	self->mask_after = this_thread()->signal_mask;
	__bp_set_signal_mask((self->mask_after & keep) | add);
	__bp_unlock_and_deliver();
	await_deadline(&wait);
	release_alerts();
	return fail_with(EINTR);
}

STANDARD int pause(void)
{
	return suspend(ALL_SIGNALS, 0);
}

STANDARD int sigsuspend(const sigset_t *mask)
{
	return suspend(0, *mask);
}

STANDARD int sigpause(int number)
{
	return is_signal(number) ? suspend(~only(number), 0) : fail_with(EINVAL);
}

/* Accepts a signal of a set. Returns 0, EAGAIN at the deadline, or EINTR if a handler has run. */
static int accept(sigset_t set, siginfo_t *info, long deadline)
{
	struct wait wait = { deadline, CANCELLATION_POINT | INTERRUPTIBLE, .state = "signal" };
	enum wait_end end = WAIT_OVER;
	int number;

	set &= ALL_SIGNALS & ~UNCATCHABLE;
	wait.text = __bp_wait_for_signal_text(set);
	test_cancel();
	hold_alerts();
	lock_signals();
	struct receiver *self = __bp_enlist();
	while (!(number = __bp_take_signal(set, info)) && end == WAIT_OVER) {
		unsigned long seen = bp_event_count(&self->arrival);
		self->awaited = set;
		unlock_signals();
		end = await_event(&wait, &self->arrival, seen);
		lock_signals();
	}
	self->awaited = 0;
	__bp_offer_signals(set); /* it may have been chosen for more than one */
	unlock_signals();
	release_alerts();
	return number ? 0 : end == WAIT_TIMED_OUT ? EAGAIN : EINTR;
}

STANDARD int sigwait(const sigset_t *set, int *number)
{
	siginfo_t info;

	while (accept(*set, &info, BP_FOREVER) == EINTR)
		;
	*number = info.si_signo;
	return 0;
}

static int accept_by(const sigset_t *set, siginfo_t *out, long deadline)
{
	siginfo_t info;

	if (fail_with(accept(*set, &info, deadline)))
		return -1;
	if (out)
		*out = info;
	return info.si_signo;
}

STANDARD int sigwaitinfo(const sigset_t *set, siginfo_t *info)
{
	return accept_by(set, info, BP_FOREVER);
}

STANDARD int sigtimedwait(const sigset_t *set, siginfo_t *info, const struct timespec *limit)
{
	if (limit && !is_duration(limit))
		return fail_with(EINVAL);
	return accept_by(set, info, limit ? later_by(bp_now(), nanoseconds_of(limit)) : BP_FOREVER);
}
