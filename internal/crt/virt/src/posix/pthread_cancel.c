/* Cancellation. A request is a flag and an alert, which ends any wait and reaches a thread that computes. */
#include "pthreads.h"

static void act_if_pending(void)
{
	struct thread *t = __bp_current; /* a request gives its target a record, by the alert at the latest */

	if (t && __atomic_load_n(&t->cancel_pending, __ATOMIC_ACQUIRE) && !t->cancel_disabled) {
		__bp_self->__alert_defer_depth = 0; /* the calls that held alerts will never return */
		__bp_exit_thread(PTHREAD_CANCELED);
	}
}

static int act_if_asynchronous(void)
{
	if (this_thread()->cancel_asynchronous)
		act_if_pending();
	return 0;
}

STANDARD int pthread_cancel(pthread_t id)
{
	struct thread *t = __bp_lock_thread(id);

	if (!t)
		return ESRCH;
	__atomic_store_n(&__bp_test_cancel, act_if_pending, __ATOMIC_RELEASE);
	if (!__atomic_exchange_n(&t->cancel_pending, 1, __ATOMIC_ACQ_REL))
		__bp_alert(t, ALERT_CANCEL, act_if_asynchronous);
	unlock_thread(t);
	return 0;
}

/* Sets the caller's state or type, each of which is 0 or 1. */
static int change(char *setting, int value, int *old)
{
	if (value != 0 && value != 1)
		return EINVAL;
	if (old)
		*old = *setting;
	*setting = value;
	__atomic_signal_fence(__ATOMIC_SEQ_CST);
	return act_if_asynchronous();
}

STANDARD int pthread_setcancelstate(int state, int *old)
{
	return change(&this_thread()->cancel_disabled, state, old);
}

STANDARD int pthread_setcanceltype(int type, int *old)
{
	return change(&this_thread()->cancel_asynchronous, type, old);
}

STANDARD void pthread_testcancel(void)
{
	this_thread();
	act_if_pending();
}
