/* Tasks and time, as in <backplane.h>. */
#include "runtime.h"
#include <errno.h>

bp_task bp_spawn(long (*fn)(void *), void *arg, int sbc, int priority)
{
	if (!fn)
		fail("bp_spawn was given a null function");
	if (sbc < BP_ANY_SBC)
		fail("bp_spawn was given a negative SBC number");
	long task = __bp_call6(__BP_OP_SPAWN, (long)fn, (long)arg, 0, 0, priority, sbc).__a0;
	if (task == __BP_ERR_NO_TASKS || task == __BP_ERR_NO_STACKS) {
		errno = EAGAIN;
		return 0;
	}
	if (task < 0)
		__bp_fail(task, priority, 0, 0);
	return task;
}

long bp_join(bp_task task)
{
	struct __bp_result r = __bp_call3(__BP_OP_JOIN, task, 0, 0);

	if (r.__a0)
		__bp_fail(r.__a0, task, 0, 0);
	return r.__a1;
}

void bp_kill(bp_task task)
{
	__bp_call3(__BP_OP_ABORT, task, 0, 0);
}

void bp_yield(void)
{
	__bp_call3(__BP_OP_YIELD, 0, 0, 0);
}

void bp_sleep(long ns)
{
	__bp_call3(__BP_OP_SLEEP, ns, 0, 0);
}

long bp_now(void)
{
	return __bp_call3(__BP_OP_NOW, 0, 0, 0).__a0;
}

int bp_sbc(void)
{
	return __bp_self->__sbc;
}

int bp_sbcs(void)
{
	return __bp_self->__sbcs;
}
