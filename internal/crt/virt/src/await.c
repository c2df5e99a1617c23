/* The one wait, and the one wake-up, that POSIX's calls use; see thread.h. */
#include "thread.h"

int (*__bp_run_alerts)(void);
void (*__bp_test_cancel)(void);

/* Makes the kernel call once. */
static inline struct __bp_result block(const struct wait *w, long op, long object, long argument)
{
	long time = w->deadline == BP_FOREVER || w->deadline <= 0 ? w->deadline : w->deadline - bp_now(), third = 0;

	if (op == __BP_OP_WAIT)
		third = time;
	else if (op == __BP_OP_SLEEP)
		object = time;
	else if (op != __BP_OP_HOST)
		argument = time;
	__bp_explain(w->state, w->text, w->object, w->peer);
	__bp_self->__interruptible = 1;
	struct __bp_result r = __bp_call6(op, object, argument, third, 0, 0, 0);
	__bp_self->__interruptible = 0;
	__bp_self->__why.__text = 0;
	return r;
}

struct __bp_result __bp_await(const struct wait *w, long op, long object, long argument)
{
	struct __bp_result r;

	hold_alerts();
	for (int handled = 0;; handled = __atomic_load_n(&__bp_run_alerts, __ATOMIC_RELAXED)()) {
		if (w->flags & CANCELLATION_POINT)
			test_cancel();
		if (handled && w->flags & INTERRUPTIBLE) {
			r = (struct __bp_result){ __BP_ERR_ALERTED, handled, 0 };
			break;
		}
		r = block(w, op, object, argument);
		if (r.__a0 != __BP_ERR_ALERTED)
			break;
	}
	if (r.__a0 == __BP_ERR_ADDRESS)
		__bp_fail(r.__a0, object, 0, 0);
	release_alerts();
	return r;
}

struct __bp_result __bp_wake_some(bp_event *event, unsigned long delta, unsigned long limit)
{
	struct __bp_result r = __bp_call3(__BP_OP_WAKE_SOME, (long)event, delta, limit);

	if (r.__a0 < 0)
		__bp_fail(r.__a0, (long)event, 0, 0);
	return r;
}
