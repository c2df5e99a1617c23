/* Locks and events, as in <backplane.h>, and the library's own mutexes. */
#include "runtime.h"

int __bp_wait_call(long op, void *object, long a, long b)
{
	long error = __bp_call3(op, (long)object, a, b).__a0;

	switch (error) {
	case 0:
		return BP_OK;
	case __BP_ERR_TIMEOUT:
		return BP_TIMEOUT;
	case __BP_ERR_OWNER_DIED:
		return BP_OWNER_DIED;
	}
	__bp_fail(error, (long)object, 0, 0);
}

int bp_lock_get(bp_lock *lock, long timeout)
{
	__BP_CHECKED(__BP_CALLED_BY_PROGRAM ? __bp_check_point(lock) : (void)0);
	int result = __bp_lock_get(lock, timeout);

	__BP_CHECKED(result != BP_TIMEOUT && __BP_CALLED_BY_PROGRAM ? __bp_check_order(lock, &lock->__queue, __BP_HELD_AS_LOCK, timeout == BP_FOREVER) : (void)0);
	__BP_CHECKED(result != BP_TIMEOUT && __BP_CALLED_BY_PROGRAM ? __bp_check_locked(lock, __BP_HELD_AS_LOCK) : (void)0);
	return result;
}

void bp_lock_release(bp_lock *lock)
{
	__BP_CHECKED(__BP_CALLED_BY_PROGRAM ? __bp_check_unlocking(lock, __BP_HELD_AS_LOCK) : (void)0);
	__bp_lock_release(lock);
}

unsigned long bp_event_count(bp_event *event)
{
	__BP_CHECKED(__BP_CALLED_BY_PROGRAM ? __bp_check_point(event) : (void)0);
	unsigned long count = __atomic_load_n(&event->__count, __ATOMIC_ACQUIRE);

	__BP_CHECKED(__BP_CALLED_BY_PROGRAM ? __bp_check_acquire(event) : (void)0);
	return count;
}

int bp_event_wait(bp_event *event, unsigned long seen, long timeout)
{
	int result = __bp_wait_call(__BP_OP_WAIT, event, seen, timeout);

	__BP_CHECKED(result == BP_OK && __BP_CALLED_BY_PROGRAM ? __bp_check_acquire(event) : (void)0);
	return result;
}

void bp_event_wake(bp_event *event)
{
	__BP_CHECKED(__BP_CALLED_BY_PROGRAM ? __bp_check_release(event) : (void)0);
	__bp_wait_call(__BP_OP_WAKE, event, 0, 0);
}

/*
 * The library holds its locks briefly, so a task spins for a moment, in case the holder is
 * running on another SBC. Blocking at once would turn every later malloc into a hand-over.
 */
enum { MUTEX_SPINS = 400 };

void __bp_mutex_wait(struct mutex *m)
{
	unsigned long holder = __atomic_load_n(&m->lock.__holder, __ATOMIC_RELAXED);

	if ((holder & ~__BP_CONTENDED) == __bp_self->__self) {
		m->depth++;
		return;
	}
	for (int spins = MUTEX_SPINS; holder && spins && __bp_self->__sbcs > 1; spins--)
		holder = __atomic_load_n(&m->lock.__holder, __ATOMIC_RELAXED);
	while (__bp_lock_get(&m->lock, BP_FOREVER) == BP_TIMEOUT) /* after mutex_unlock_to_all */
		;
	m->depth = 1;
}

void __bp_mutex_lock(struct mutex *m)
{
	mutex_lock(m);
}

void __bp_mutex_unlock(struct mutex *m)
{
	mutex_unlock(m);
}
