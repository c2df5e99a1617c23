/* Spin locks. They spin only briefly and then block, so a holder on the same SBC can run and a deadlock is reported. */
#include "pthreads.h"

STANDARD int pthread_spin_init(pthread_spinlock_t *lock, int shared)
{
	(void)shared;
	*lock = (pthread_spinlock_t){ 0, 0, 0 };
	return 0;
}

STANDARD int pthread_spin_destroy(pthread_spinlock_t *lock)
{
	return holder_in(&lock->__holder) ? EBUSY : 0;
}

static int take(pthread_spinlock_t *lock, long deadline)
{
	__BP_CHECKED(__bp_check_point(lock));
	int error = __bp_take_wordlock((bp_event *)lock, deadline, "spinlock", "waits for the spin lock {object}, {holder}");

	if (!error) {
		__BP_CHECKED(__bp_check_order(lock, &lock->__mark, __BP_HELD_AS_LOCK, deadline == BP_FOREVER));
		__BP_CHECKED(__bp_check_locked(lock, __BP_HELD_AS_LOCK));
	}
	return error;
}

STANDARD int pthread_spin_lock(pthread_spinlock_t *lock)
{
	return take(lock, BP_FOREVER);
}

STANDARD int pthread_spin_trylock(pthread_spinlock_t *lock)
{
	return take(lock, NO_WAIT);
}

STANDARD int pthread_spin_unlock(pthread_spinlock_t *lock)
{
	__BP_CHECKED(__bp_check_unlocking(lock, __BP_HELD_AS_LOCK));
	__bp_release_wordlock((bp_event *)lock);
	return 0;
}
