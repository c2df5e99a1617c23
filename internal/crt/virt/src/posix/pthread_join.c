/* Joining and detaching. The kernel keeps a thread's slot, and so its record, until one of them. */
#include "pthreads.h"

/* Takes and releases t's guard. */
static void withdraw(void *t)
{
	__bp_mutex_lock(&((struct thread *)t)->guard);
	((struct thread *)t)->joiner = 0;
	unlock_thread(t);
}

/* Says why the caller may not begin to join t, whose guard it holds; or 0. */
static int refusal(const struct thread *t, long deadline)
{
	if (t->task == __bp_self->__self || __atomic_load_n(&this_thread()->joiner, __ATOMIC_RELAXED) == t->task)
		return deadline == NO_WAIT ? EBUSY : EDEADLK;
	if (t->detached || t->joiner)
		return EINVAL;
	return t->ended ? 0 : refusal_to_wait(deadline);
}

/*
 * Waits for the end of t, whose joiner the caller is. The kernel's join also learns of an abort, and returns
 * only once t has left its stack. But that has no time limit and is not for main, so then t's event comes first.
 */
static int await_thread(struct thread *t, long deadline, int ended, void **result)
{
	struct wait w = { deadline, CANCELLATION_POINT, "join", "waits to join {peer}", NULL, t->task };

	if (!ended && (deadline != BP_FOREVER || !t->is_thread) && await_event(&w, &t->end, 0) == WAIT_TIMED_OUT && is_alive(t->task))
		return ETIMEDOUT;
	if (!t->is_thread) {
		__BP_CHECKED(__bp_check_ended(t->task, 0));
		*result = t->result;
		return 0;
	}
	w.deadline = BP_FOREVER;
	w.flags = deadline == BP_FOREVER ? CANCELLATION_POINT : 0;
	struct __bp_result r = __bp_await(&w, __BP_OP_JOIN, t->task, 0);
	*result = (void *)r.__a1; /* of an aborted task, PTHREAD_CANCELED */
	return r.__a0 ? ESRCH : 0;
}

/* Takes and releases the thread's guard. */
static int join(pthread_t id, void **out, long deadline)
{
	if (deadline != NO_WAIT)
		test_cancel();
	this_thread();
	struct thread *t = __bp_lock_thread(id);
	if (!t)
		return ESRCH;
	int error = refusal(t, deadline), ended = t->ended, has_large_stack = t->has_large_stack;
	if (error) {
		unlock_thread(t);
		return error;
	}
	__atomic_store_n(&t->joiner, __bp_self->__self, __ATOMIC_RELAXED);
	hold_alerts();
	unlock_thread(t);

	void *result;
	pthread_cleanup_push(withdraw, t);
	error = await_thread(t, deadline, ended, &result);
	pthread_cleanup_pop(error == ETIMEDOUT);
	if (error != ETIMEDOUT) {
		if (has_large_stack)
			__bp_uncount_large_stack();
		if ((t = __bp_lock_thread(id))) { /* unless a new task has the slot already */
			t->joined = 1;
			unlock_thread(t);
		}
	}
	if (!error && out)
		*out = result;
	release_alerts();
	return error;
}

STANDARD int pthread_join(pthread_t id, void **result)
{
	return join(id, result, BP_FOREVER);
}

STANDARD int pthread_tryjoin_np(pthread_t id, void **result)
{
	return join(id, result, NO_WAIT);
}

STANDARD int pthread_timedjoin_np(pthread_t id, void **result, const struct timespec *time)
{
	return join(id, result, time ? __bp_deadline(CLOCK_REALTIME, time) : BP_FOREVER);
}

STANDARD int pthread_clockjoin_np(pthread_t id, void **result, clockid_t clock, const struct timespec *time)
{
	return is_clock_for_waits(clock) ? join(id, result, time ? __bp_deadline(clock, time) : BP_FOREVER) : EINVAL;
}

STANDARD int pthread_detach(pthread_t id)
{
	struct thread *t = __bp_lock_thread(id);

	if (!t)
		return ESRCH;
	int error = t->detached || t->joiner ? EINVAL : 0;
	if (!error) {
		t->detached = 1;
		if (t->ended && t->has_large_stack)
			__bp_uncount_large_stack();
		__bp_call3(__BP_OP_DETACH, id, 0, 0);
	}
	unlock_thread(t);
	return error;
}
