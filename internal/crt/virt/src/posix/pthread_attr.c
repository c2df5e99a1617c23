/* The attributes of threads. */
#include "pthreads.h"

STANDARD int pthread_attr_init(pthread_attr_t *attr)
{
	*attr = (pthread_attr_t){ .__guard_size = PAGE_BYTES, .__policy = SCHED_OTHER };
	return 0;
}

STANDARD int pthread_attr_destroy(pthread_attr_t *attr)
{
	return attr ? 0 : EINVAL;
}

STANDARD int pthread_attr_getdetachstate(const pthread_attr_t *attr, int *state)
{
	return give(state, attr->__detach_state);
}

STANDARD int pthread_attr_setdetachstate(pthread_attr_t *attr, int state)
{
	return set_choice(&attr->__detach_state, state, PTHREAD_CREATE_DETACHED);
}

STANDARD int pthread_attr_getguardsize(const pthread_attr_t *restrict attr, size_t *restrict size)
{
	*size = attr->__guard_size;
	return 0;
}

/* The gap below every stack is wider than any that could be asked for. */
STANDARD int pthread_attr_setguardsize(pthread_attr_t *attr, size_t size)
{
	attr->__guard_size = size;
	return 0;
}

STANDARD int pthread_attr_getinheritsched(const pthread_attr_t *restrict attr, int *restrict inherit)
{
	return give(inherit, attr->__inherit);
}

STANDARD int pthread_attr_setinheritsched(pthread_attr_t *attr, int inherit)
{
	return set_choice(&attr->__inherit, inherit, PTHREAD_EXPLICIT_SCHED);
}

STANDARD int pthread_attr_getschedparam(const pthread_attr_t *restrict attr, struct sched_param *restrict param)
{
	return give(&param->sched_priority, attr->__priority);
}

/* The policy may be set later, so pthread_create checks that the two agree. */
STANDARD int pthread_attr_setschedparam(pthread_attr_t *restrict attr, const struct sched_param *restrict param)
{
	return set_choice(&attr->__priority, param->sched_priority, HIGHEST_PRIORITY);
}

STANDARD int pthread_attr_getschedpolicy(const pthread_attr_t *restrict attr, int *restrict policy)
{
	return give(policy, attr->__policy);
}

STANDARD int pthread_attr_setschedpolicy(pthread_attr_t *attr, int policy)
{
	return set_choice(&attr->__policy, policy, SCHED_RR);
}

STANDARD int pthread_attr_getscope(const pthread_attr_t *restrict attr, int *restrict scope)
{
	(void)attr;
	return give(scope, PTHREAD_SCOPE_SYSTEM);
}

STANDARD int pthread_attr_setscope(pthread_attr_t *attr, int scope)
{
	(void)attr;
	return scope == PTHREAD_SCOPE_SYSTEM ? 0 : scope == PTHREAD_SCOPE_PROCESS ? ENOTSUP : EINVAL;
}

static size_t stack_size(const pthread_attr_t *attr)
{
	return attr->__stack_size ? attr->__stack_size : __bp_default_stack_size();
}

STANDARD int pthread_attr_getstacksize(const pthread_attr_t *restrict attr, size_t *restrict size)
{
	*size = stack_size(attr);
	return 0;
}

STANDARD int pthread_attr_setstacksize(pthread_attr_t *attr, size_t size)
{
	if (size < PTHREAD_STACK_MIN)
		return EINVAL;
	attr->__stack_size = size;
	return 0;
}

STANDARD int pthread_attr_getstack(const pthread_attr_t *restrict attr, void **restrict base, size_t *restrict size)
{
	*base = attr->__stack;
	*size = stack_size(attr);
	return 0;
}

STANDARD int pthread_attr_setstack(pthread_attr_t *attr, void *base, size_t size)
{
	if (size < PTHREAD_STACK_MIN)
		return EINVAL;
	attr->__stack = base;
	attr->__stack_size = size;
	return 0;
}
