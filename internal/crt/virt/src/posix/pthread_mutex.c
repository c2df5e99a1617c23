/*
 * Mutexes. One that is robust or inherits priorities is one of the kernel's locks, which
 * has both properties. Any other is a word lock. The types and ceilings are added here.
 */
#include "pthreads.h"
#include <limits.h>

/* What the end of an owner has made of a mutex that is a kernel's lock. Only its holder uses this. */
enum { CONSISTENT, INCONSISTENT, NOT_RECOVERABLE, STALLED };

static const char STATE[] = "mutex", TEXT[] = "waits for the mutex {object}, {holder}";

static int is_kernel_lock(const pthread_mutex_t *m)
{
	return m->__kind & (INHERITS | ROBUST);
}

/* A kernel's lock does not use its second word, and a word lock has no last holder. */
static inline unsigned long *spare_word(pthread_mutex_t *m)
{
	return is_kernel_lock(m) ? &m->__queue : &m->__last_holder;
}

static int is_mine(const pthread_mutex_t *m)
{
	return holder_in(&m->__holder) == __bp_self->__self;
}

/* The wait for a mutex that stays locked for good. The kernel has passed its lock on, so that is left free. */
static int stall(pthread_mutex_t *m, long deadline)
{
	struct wait w = { deadline, 0, STATE, TEXT, m, m->__last_holder };

	m->__state = STALLED;
	__bp_lock_release((bp_lock *)m);
	if (deadline < 0)
		return refusal_to_wait(deadline);
	await_deadline(&w);
	return ETIMEDOUT;
}

/* Takes the lock if it returns 0 or EOWNERDEAD. */
static int take_kernel_lock(pthread_mutex_t *m, long deadline)
{
	long result = 0;

	if (!__bp_change_holder((bp_lock *)m, 0, __bp_self->__self)) {
		struct wait w = { deadline, 0, STATE, TEXT, m, 0 };
		result = __bp_await(&w, __BP_OP_LOCK, (long)m, 0).__a0;
	}
	if (result == __BP_ERR_TIMEOUT)
		return deadline < 0 ? refusal_to_wait(deadline) : ETIMEDOUT;
	if (m->__state == NOT_RECOVERABLE) {
		__bp_lock_release((bp_lock *)m);
		return ENOTRECOVERABLE;
	}
	if (m->__state == STALLED || (result == __BP_ERR_OWNER_DIED && !(m->__kind & ROBUST)))
		return stall(m, deadline);
	m->__last_holder = __bp_self->__self;
	if (result != __BP_ERR_OWNER_DIED)
		return 0;
	m->__state = INCONSISTENT;
	return EOWNERDEAD;
}

/* These two take and release a mutex's lock, with no regard to its type or its ceiling. */
static int take(pthread_mutex_t *m, long deadline)
{
	return is_kernel_lock(m) ? take_kernel_lock(m, deadline) : __bp_take_wordlock((bp_event *)m, deadline, STATE, TEXT);
}

static void release(pthread_mutex_t *m)
{
	if (is_kernel_lock(m))
		__bp_lock_release((bp_lock *)m);
	else
		__bp_release_wordlock((bp_event *)m);
}

static int ceiling_of(const pthread_mutex_t *m)
{
	return __atomic_load_n(&m->__ceiling, __ATOMIC_RELAXED);
}

/*
 * Has the caller run at the highest ceiling of the mutexes that it holds and of one more, which may be 0.
 * Returns whether its own priority is within that one. Takes and releases the caller's guard.
 */
static int follow_ceilings(int further)
{
	struct thread *t = this_thread();
	int ceiling = further;

	for (const pthread_mutex_t *m = t->ceilings; m; m = m->__next)
		ceiling = ceiling_of(m) > ceiling ? ceiling_of(m) : ceiling;
	__bp_mutex_lock(&t->guard);
	int allowed = __bp_own_priority(t) <= further || !further;
	if (allowed && ceiling != t->ceiling) {
		t->ceiling = ceiling;
		__bp_apply_priority(t);
	}
	unlock_thread(t);
	return allowed;
}

static void add_ceiling(pthread_mutex_t *m)
{
	m->__next = this_thread()->ceilings;
	this_thread()->ceilings = m;
}

/* The priority is raised first, so that the caller is never preempted as a holder below the ceiling. */
static int take_with_ceiling(pthread_mutex_t *m, long deadline)
{
	if (!follow_ceilings(ceiling_of(m)))
		return EINVAL;
	int error = take(m, deadline);
	if (!error || error == EOWNERDEAD)
		add_ceiling(m);
	follow_ceilings(0);
	return error;
}

static void release_with_ceiling(pthread_mutex_t *m)
{
	pthread_mutex_t **link = &this_thread()->ceilings;

	while (*link != m)
		link = &(*link)->__next;
	*link = m->__next;
	release(m);
	follow_ceilings(0);
}

int __bp_lock_pthread_mutex(pthread_mutex_t *m, long deadline)
{
	int type = m->__kind & TYPES;

	if (m->__kind & DESTROYED)
		return EINVAL;
	if (type == PTHREAD_MUTEX_ERRORCHECK && is_mine(m))
		return deadline == NO_WAIT ? EBUSY : EDEADLK;
	if (type == PTHREAD_MUTEX_RECURSIVE && is_mine(m)) {
		if (m->__depth == UINT_MAX)
			return EAGAIN;
		m->__depth++;
		return 0;
	}
	__BP_CHECKED(__bp_check_point(m));
	int error = m->__kind & HAS_CEILING ? take_with_ceiling(m, deadline) : take(m, deadline);
	if (!error || error == EOWNERDEAD) {
		m->__depth = 1;
		__BP_CHECKED(__bp_check_order(m, spare_word(m), __BP_HELD_AS_LOCK, deadline == BP_FOREVER));
		__BP_CHECKED(__bp_check_locked(m, __BP_HELD_AS_LOCK));
	}
	return error;
}

/* As with glibc, any thread may unlock a default mutex. Textbook programs rely on that. */
int __bp_unlock_pthread_mutex(pthread_mutex_t *m)
{
	if (m->__kind & DESTROYED)
		return EINVAL;
	if (m->__kind && !is_mine(m))
		return EPERM;
	if ((m->__kind & TYPES) == PTHREAD_MUTEX_RECURSIVE && --m->__depth)
		return 0;
	__BP_CHECKED(__bp_check_unlocking(m, __BP_HELD_AS_LOCK));
	if (m->__state == INCONSISTENT)
		m->__state = NOT_RECOVERABLE;
	if (m->__kind & HAS_CEILING)
		release_with_ceiling(m);
	else
		release(m);
	return 0;
}

STANDARD int pthread_mutex_lock(pthread_mutex_t *m)
{
	return __bp_pthread_mutex_lock(m, BP_FOREVER);
}

STANDARD int pthread_mutex_trylock(pthread_mutex_t *m)
{
	return __bp_pthread_mutex_lock(m, NO_WAIT);
}

STANDARD int pthread_mutex_timedlock(pthread_mutex_t *restrict m, const struct timespec *restrict time)
{
	return __bp_pthread_mutex_lock(m, __bp_deadline(CLOCK_REALTIME, time));
}

STANDARD int pthread_mutex_clocklock(pthread_mutex_t *restrict m, clockid_t clock, const struct timespec *restrict time)
{
	return is_clock_for_waits(clock) ? __bp_pthread_mutex_lock(m, __bp_deadline(clock, time)) : EINVAL;
}

STANDARD int pthread_mutex_unlock(pthread_mutex_t *m)
{
	return __bp_pthread_mutex_unlock(m);
}

STANDARD int pthread_mutex_init(pthread_mutex_t *restrict m, const pthread_mutexattr_t *restrict attr)
{
	*m = (pthread_mutex_t){ .__kind = attr ? attr->__kind : 0, .__ceiling = attr ? attr->__ceiling : 0 };
	return 0;
}

STANDARD int pthread_mutex_destroy(pthread_mutex_t *m)
{
	bp_task holder = holder_in(&m->__holder);

	if (holder && (!(m->__kind & ROBUST) || is_alive(holder)))
		return EBUSY;
	m->__kind = DESTROYED;
	return 0;
}

STANDARD int pthread_mutex_consistent(pthread_mutex_t *m)
{
	if (!is_mine(m) || m->__state != INCONSISTENT)
		return EINVAL;
	m->__state = CONSISTENT;
	return 0;
}

STANDARD int pthread_mutex_getprioceiling(const pthread_mutex_t *restrict m, int *restrict ceiling)
{
	return m->__kind & HAS_CEILING ? give(ceiling, ceiling_of(m)) : EINVAL;
}

/* Takes and releases the mutex, unless the caller holds it. With EOWNERDEAD the caller has it, and the ceiling is as it was. */
STANDARD int pthread_mutex_setprioceiling(pthread_mutex_t *restrict m, int ceiling, int *restrict old)
{
	if (!(m->__kind & HAS_CEILING) || !is_real_time_priority(ceiling))
		return EINVAL;
	int held = is_mine(m), error = held ? 0 : take(m, BP_FOREVER);
	if (held && (m->__kind & TYPES) == PTHREAD_MUTEX_ERRORCHECK)
		return EDEADLK;
	if (error == EOWNERDEAD) {
		m->__depth = 1;
		add_ceiling(m);
	} else if (!error) {
		int was = __atomic_exchange_n(&m->__ceiling, ceiling, __ATOMIC_RELAXED);
		if (old)
			*old = was;
		if (!held)
			release(m);
	}
	follow_ceilings(0);
	return error;
}
