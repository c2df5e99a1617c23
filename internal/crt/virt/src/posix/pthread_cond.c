/*
 * Conditions, each of which is one of the kernel's events. A waiter reads the count while it still holds
 * the mutex, and a signal changes the count, so none is lost before the waiter has blocked.
 *
 * __waiters counts the condition's users. A waker counts out those whom the kernel has woken for
 * it, so that further signals need no kernel call. A waiter that leaves in any other way counts itself out.
 */
#include "await.h"
#include "pthreads.h"

/* QEMU runs a function that lies across two pages far slower. */
#define WITHIN_A_PAGE __attribute__((aligned(1024)))

struct waiter {
	pthread_cond_t *condition; /* null once it has been counted out */
	pthread_mutex_t *mutex;
};

/* Takes the mutex, which a cancelled thread's clean-up handlers expect to hold. */
static void give_up(void *waiter)
{
	struct waiter *w = waiter;

	if (w->condition)
		count_out(&w->condition->__waiters, 1);
	__bp_pthread_mutex_lock(w->mutex, BP_FOREVER);
}

/* Releases the mutex, and takes it again. */
__BP_INLINE int await_signal(pthread_cond_t *c, pthread_mutex_t *m, long deadline)
{
	struct wait w = { deadline, CANCELLATION_POINT, "condition", "waits for any thread to signal the condition {object}", c, 0 };
	struct waiter self = { c, m };

	if (deadline == MALFORMED)
		return EINVAL;
	__BP_CHECKED(__bp_check_point(c));
	hold_alerts();
	__atomic_fetch_add(&c->__waiters, 1, __ATOMIC_SEQ_CST);
	unsigned long seen = __atomic_load_n(&c->__count, __ATOMIC_RELAXED);
	int error = __bp_pthread_mutex_unlock(m);
	if (error) {
		count_out(&c->__waiters, 1);
	} else {
		struct __pthread_cleanup cleanup;
		push_cleanup(&cleanup, give_up, &self);
		long result = await_inline(&w, __BP_OP_WAIT, (long)c, seen).__a0;
		if (result != 1)
			count_out(&c->__waiters, 1);
		self.condition = NULL;
		__BP_CHECKED(__bp_check_point(c)); /* another thread may take the mutex first */
		error = __bp_pthread_mutex_lock(m, BP_FOREVER);
		if (!error && result == __BP_ERR_TIMEOUT)
			error = ETIMEDOUT;
		drop_cleanup(&cleanup);
	}
	release_alerts();
	return error;
}

static int await_signal_until(pthread_cond_t *c, pthread_mutex_t *m, long deadline)
{
	return await_signal(c, m, deadline);
}

STANDARD WITHIN_A_PAGE int pthread_cond_wait(pthread_cond_t *restrict c, pthread_mutex_t *restrict m)
{
	return await_signal(c, m, BP_FOREVER);
}

STANDARD int pthread_cond_timedwait(pthread_cond_t *restrict c, pthread_mutex_t *restrict m, const struct timespec *restrict time)
{
	return await_signal_until(c, m, __bp_deadline(c->__clock ? CLOCK_MONOTONIC : CLOCK_REALTIME, time));
}

STANDARD int pthread_cond_clockwait(pthread_cond_t *restrict c, pthread_mutex_t *restrict m, clockid_t clock, const struct timespec *restrict time)
{
	return is_clock_for_waits(clock) ? await_signal_until(c, m, __bp_deadline(clock, time)) : EINVAL;
}

__BP_INLINE int wake(pthread_cond_t *c, unsigned long limit)
{
	__BP_CHECKED(__bp_check_point(c));
	if (!__atomic_load_n(&c->__waiters, __ATOMIC_RELAXED))
		return 0;
	defer_abort(); /* or those whom it wakes might never be counted out */
	long woken = wake_some_inline((bp_event *)c, 1, limit).__a0;
	if (woken)
		count_out(&c->__waiters, woken);
	allow_abort();
	return 0;
}

STANDARD WITHIN_A_PAGE int pthread_cond_signal(pthread_cond_t *c)
{
	return wake(c, 1);
}

STANDARD int pthread_cond_broadcast(pthread_cond_t *c)
{
	return wake(c, ALL_WAITERS);
}

STANDARD int pthread_cond_init(pthread_cond_t *restrict c, const pthread_condattr_t *restrict attr)
{
	*c = (pthread_cond_t){ .__clock = attr ? attr->__clock : 0 };
	return 0;
}

STANDARD int pthread_cond_destroy(pthread_cond_t *c)
{
	if (!__atomic_load_n(&c->__waiters, __ATOMIC_ACQUIRE))
		return 0;
	if (__bp_wake_some((bp_event *)c, 0, 0).__a1)
		return EBUSY;
	__bp_await_users(&c->__waiters, c);
	return 0;
}
