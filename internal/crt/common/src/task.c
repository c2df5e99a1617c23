/* Tasks and time, as in <backplane.h>. */
#include "runtime.h"
#include <errno.h>

bp_task __bp_spawn_failed(long (*fn)(void *), int sbc, int priority, long error)
{
	if (!fn)
		fail("bp_spawn was given a null function");
	if (sbc < BP_ANY_SBC)
		fail("bp_spawn was given a negative SBC number");
	if (error == __BP_ERR_POINTER)
		fail("bp_spawn: parameter arg is a pointer, which cannot be sent to another machine");
	if (error != __BP_ERR_NO_TASKS && error != __BP_ERR_NO_STACKS && error != __BP_ERR_NO_PROXY)
		__bp_fail(error, priority, 0, 0);
	errno = EAGAIN;
	return 0;
}

bp_task bp_spawn(long (*fn)(void *), void *arg, int sbc, int priority)
{
	return __bp_spawn(fn, arg, sbc, priority);
}

long bp_join(bp_task task)
{
	return __bp_join(task);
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
