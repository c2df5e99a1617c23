/* The attributes of mutexes, conditions, read-write locks and barriers. */
#include "pthreads.h"

/* What all four have alike. The arguments after the kind are its defaults. */
#define COMMON_ATTRIBUTES(kind, ...) \
	STANDARD int pthread_##kind##attr_init(pthread_##kind##attr_t *attr) \
	{ \
		*attr = (pthread_##kind##attr_t){ .__shared = PTHREAD_PROCESS_PRIVATE, __VA_ARGS__ }; \
		return 0; \
	} \
	STANDARD int pthread_##kind##attr_destroy(pthread_##kind##attr_t *attr) \
	{ \
		return attr ? 0 : EINVAL; \
	} \
	STANDARD int pthread_##kind##attr_getpshared(const pthread_##kind##attr_t *restrict attr, int *restrict shared) \
	{ \
		return give(shared, attr->__shared); \
	} \
	STANDARD int pthread_##kind##attr_setpshared(pthread_##kind##attr_t *attr, int shared) \
	{ \
		return set_choice(&attr->__shared, shared, PTHREAD_PROCESS_SHARED); \
	}

COMMON_ATTRIBUTES(mutex, .__ceiling = LOWEST_PRIORITY)
COMMON_ATTRIBUTES(cond, .__clock = 0)
COMMON_ATTRIBUTES(rwlock, .__kind = PTHREAD_RWLOCK_PREFER_READER_NP)
COMMON_ATTRIBUTES(barrier)

/* Stores a value from 0 to last, times unit, in the bits of a mutex's kind that mask covers. */
static int set_part(pthread_mutexattr_t *attr, int mask, int unit, int value, int last)
{
	if (value < 0 || value > last)
		return EINVAL;
	attr->__kind = (attr->__kind & ~mask) | value * unit;
	return 0;
}

STANDARD int pthread_mutexattr_gettype(const pthread_mutexattr_t *restrict attr, int *restrict type)
{
	return give(type, attr->__kind & TYPES);
}

STANDARD int pthread_mutexattr_settype(pthread_mutexattr_t *attr, int type)
{
	return set_part(attr, TYPES, 1, type, PTHREAD_MUTEX_ERRORCHECK);
}

STANDARD int pthread_mutexattr_getprotocol(const pthread_mutexattr_t *restrict attr, int *restrict protocol)
{
	return give(protocol, (attr->__kind & (INHERITS | HAS_CEILING)) / PROTOCOL);
}

STANDARD int pthread_mutexattr_setprotocol(pthread_mutexattr_t *attr, int protocol)
{
	return set_part(attr, INHERITS | HAS_CEILING, PROTOCOL, protocol, PTHREAD_PRIO_PROTECT);
}

STANDARD int pthread_mutexattr_getrobust(const pthread_mutexattr_t *restrict attr, int *restrict robust)
{
	return give(robust, (attr->__kind & ROBUST) / ROBUST);
}

STANDARD int pthread_mutexattr_setrobust(pthread_mutexattr_t *attr, int robust)
{
	return set_part(attr, ROBUST, ROBUST, robust, PTHREAD_MUTEX_ROBUST);
}

STANDARD int pthread_mutexattr_getprioceiling(const pthread_mutexattr_t *restrict attr, int *restrict ceiling)
{
	return give(ceiling, attr->__ceiling);
}

STANDARD int pthread_mutexattr_setprioceiling(pthread_mutexattr_t *attr, int ceiling)
{
	return is_real_time_priority(ceiling) ? give(&attr->__ceiling, ceiling) : EINVAL;
}

STANDARD int pthread_condattr_getclock(const pthread_condattr_t *restrict attr, clockid_t *restrict clock)
{
	*clock = attr->__clock ? CLOCK_MONOTONIC : CLOCK_REALTIME;
	return 0;
}

STANDARD int pthread_condattr_setclock(pthread_condattr_t *attr, clockid_t clock)
{
	return is_clock_for_waits(clock) ? give(&attr->__clock, clock == CLOCK_MONOTONIC) : EINVAL;
}

STANDARD int pthread_rwlockattr_getkind_np(const pthread_rwlockattr_t *restrict attr, int *restrict kind)
{
	return give(kind, attr->__kind);
}

STANDARD int pthread_rwlockattr_setkind_np(pthread_rwlockattr_t *attr, int kind)
{
	return set_choice(&attr->__kind, kind, PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
}
