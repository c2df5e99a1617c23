/* The bodies of the wait and the wake-up of thread.h. Conditions use them inline, since under QEMU a call costs as much as either. */
#ifndef AWAIT_H
#define AWAIT_H

#include "thread.h"

/* Makes the kernel call once. */
__BP_INLINE struct __bp_result block_once(const struct wait *w, long op, long object, long argument)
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
	struct __bp_result r = op == __BP_OP_HOST ? __bp_call6(op, object, argument, 0, 0, 0, 0) : __bp_call3(op, object, argument, third);
	__bp_self->__interruptible = 0;
	__bp_self->__why.__text = 0;
	return r;
}

/* These are __bp_await and __bp_wake_some. */
__BP_INLINE struct __bp_result await_inline(const struct wait *w, long op, long object, long argument)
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
		r = block_once(w, op, object, argument);
		if (r.__a0 != __BP_ERR_ALERTED)
			break;
	}
	if (r.__a0 == __BP_ERR_ADDRESS)
		__bp_fail(r.__a0, object, 0, 0);
	release_alerts();
	return r;
}

__BP_INLINE struct __bp_result wake_some_inline(bp_event *event, unsigned long delta, unsigned long limit)
{
	struct __bp_result r = __bp_call3(__BP_OP_WAKE_SOME, (long)event, delta, limit);

	if (r.__a0 < 0)
		__bp_fail(r.__a0, (long)event, 0, 0);
	return r;
}

#endif
