/* Starting a task for a model whose calls have no priority and cannot fail. */
#include "runtime.h"

bp_task __bp_spawn_peer(const char *caller, long function, const void *argument, size_t size, int sbc)
{
	if (sbc < BP_ANY_SBC)
		__bp_failf("%s was given the SBC number %d", caller, sbc);
	long priority = __bp_call3(__BP_OP_STATUS, __bp_self->__self, 0, 0).__a1;
	long task = __bp_call6(__BP_OP_SPAWN, function, (long)argument, size, 0, priority, sbc).__a0;

	if (task == __BP_ERR_POINTER)
		__bp_failf("%s: parameter arg is a pointer, which cannot be sent to another machine", caller);
	if (task == __BP_ERR_ONE_MACHINE)
		__bp_fail(task, 0, 0, 0);
	if (task < 0)
		__bp_failf("%s has no room for another task", caller);
	return task;
}
