/* Policies and priorities. SCHED_OTHER and SCHED_RR take turns as any tasks do, and SCHED_FIFO does not. */
#include "pthreads.h"

int __bp_is_schedule(int policy, int priority)
{
	return policy == SCHED_OTHER ? priority == 0 : (policy == SCHED_FIFO || policy == SCHED_RR) && is_real_time_priority(priority);
}

/* The kernel is asked, since c_setpriority may have changed it. */
int __bp_own_priority(struct thread *t)
{
	if (!t->ceiling && !t->ended)
		t->priority = __bp_call3(__BP_OP_STATUS, t->task, 0, 0).__a1;
	return t->priority;
}

void __bp_apply_priority(struct thread *t)
{
	__bp_call3(__BP_OP_SET_PRIORITY, t->task, t->ceiling && t->ceiling > t->priority ? t->ceiling : t->priority, 0);
}

void __bp_apply_policy(struct thread *t)
{
	__bp_call3(__BP_OP_SET_SLICING, t->task, t->policy != SCHED_FIFO, 0);
}

STANDARD int pthread_getschedparam(pthread_t id, int *restrict policy, struct sched_param *restrict param)
{
	struct thread *t = __bp_lock_thread(id);

	if (!t)
		return ESRCH;
	*policy = t->policy;
	param->sched_priority = t->policy == SCHED_OTHER ? 0 : __bp_own_priority(t);
	unlock_thread(t);
	return 0;
}

/* Takes and releases the thread's guard. Without a policy it keeps its own. */
static int reschedule(pthread_t id, const int *policy, int priority)
{
	struct thread *t = __bp_lock_thread(id);

	if (!t)
		return ESRCH;
	int valid = __bp_is_schedule(policy ? *policy : t->policy, priority);
	if (valid) {
		t->policy = policy ? *policy : t->policy;
		t->priority = priority;
		__bp_apply_policy(t);
		__bp_apply_priority(t);
	}
	unlock_thread(t);
	return valid ? 0 : EINVAL;
}

STANDARD int pthread_setschedparam(pthread_t id, int policy, const struct sched_param *param)
{
	int error = reschedule(id, &policy, param->sched_priority);

	if (!error && id == __bp_self->__self)
		bp_yield(); /* it goes behind its new equals */
	return error;
}

STANDARD int pthread_setschedprio(pthread_t id, int priority)
{
	return reschedule(id, NULL, priority);
}

STANDARD int pthread_yield(void)
{
	bp_yield();
	return 0;
}

static int concurrency; /* a hint, with no effect */

STANDARD int pthread_getconcurrency(void)
{
	return __atomic_load_n(&concurrency, __ATOMIC_RELAXED);
}

STANDARD int pthread_setconcurrency(int level)
{
	if (level < 0)
		return EINVAL;
	__atomic_store_n(&concurrency, level, __ATOMIC_RELAXED);
	return 0;
}
