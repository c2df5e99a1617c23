/* Barriers. Each arrival takes a number, which says which round it belongs to, and the last of a round wakes the rest. */
#include "pthreads.h"

STANDARD int pthread_barrier_init(pthread_barrier_t *restrict b, const pthread_barrierattr_t *restrict attr, unsigned size)
{
	(void)attr;
	if (size == 0 || size >= BEING_DESTROYED)
		return EINVAL;
	*b = (pthread_barrier_t){ .__size = size };
	return 0;
}

STANDARD int pthread_barrier_wait(pthread_barrier_t *b)
{
	struct wait w = { BP_FOREVER, 0, "barrier", "waits for more threads to reach the barrier {object}", b, 0 };
	bp_event *rounds = (bp_event *)b;

	if (!b->__size)
		return EINVAL;
	__atomic_fetch_add(&b->__inside, 1, __ATOMIC_RELAXED);
#ifdef __BP_CHECK
	unsigned long number = __bp_check_arrive(&b->__arrivals, b->__size), seen;
#else
	unsigned long number = __atomic_fetch_add(&b->__arrivals, 1, __ATOMIC_ACQ_REL), seen;
#endif
	int last = (number + 1) % b->__size == 0;
	if (last)
		__bp_wake_some(rounds, 1, ALL_WAITERS);
	else
		while ((seen = bp_event_count(rounds)) <= number / b->__size)
			await_event(&w, rounds, seen);
	__BP_CHECKED(__bp_check_depart(&b->__arrivals, number / b->__size));
	count_out(&b->__inside, 1);
	return last ? PTHREAD_BARRIER_SERIAL_THREAD : 0;
}

STANDARD int pthread_barrier_destroy(pthread_barrier_t *b)
{
	if (!b->__size)
		return EINVAL;
	if (__atomic_load_n(&b->__arrivals, __ATOMIC_RELAXED) % b->__size)
		return EBUSY;
	__bp_await_users(&b->__inside, b);
	b->__size = 0;
	return 0;
}
