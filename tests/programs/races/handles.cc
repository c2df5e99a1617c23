/* A stale or forged handle names no task, however often its slot is used again.
 * backplane: sbcs 1,2 */
#include "parts/race.h"
#include <limits.h>
#include <microkernel.h>

process spec echo() { trans long ask(long); };
process body echo() { accept ask(n) { treturn n; } }

static void names_nobody(unsigned long handle)
{
	union { unsigned long bits; process echo value; } forged = { handle };
	process echo e = forged.value;

	assert(!c_active(e) && !c_completed(e) && !c_valid(e));
	assert(c_getpriority(e) == 0 && c_processorid(e) == -1 && c_transcount(e, ask) == 0);
	assert((within 1e9 ? e.ask(1) : 2) == 2);
	c_setpriority(e, 9);
	c_changepriority(e, 9);
	c_abort(e);
	bp_kill(handle);
	/* The library makes these errors fatal, so the kernel is asked directly. */
	assert(__bp_call3(__BP_OP_JOIN, handle, 0, 0).__a0 == __BP_ERR_NO_SUCH_TASK);
	assert(__bp_call3(__BP_OP_CALLABLE, handle, 0, 0).__a0 == __BP_ERR_NO_SERVER);
	assert(__bp_call6(__BP_OP_SEND, handle, 0, 0, (long)&e, 8, 0).__a0 == __BP_ERR_NO_SERVER);
#ifndef __BP_UNIX__ /* which has no interrupts */
	assert(__bp_call6(__BP_OP_ASSOCIATE, handle, 0, 0, BP_RTC_IRQ, 0, 0).__a0 == __BP_ERR_NO_SERVER);
#endif
	__bp_call3(__BP_OP_DETACH, handle, 0, 0);
}

static bp_lock abandoned;
static long takes(void *arg) { return bp_lock_get(&abandoned, 0); }
static int twice(int n) { return 2 * n; }

int main(void)
{
	/* A slot stays with its SBC. These are the first tasks in the slots of SBCs 0 and 1. */
	bp_task first = bp_spawn(takes, 0, 1, 0);
	assert(bp_join(first) == BP_OK);
	union { process echo value; unsigned long bits; } local = { create echo() processor(0) };
	local.value.ask(0);
	c_wait();

	for (long round = 0; round < 70000; round++) {
		union { process echo value; unsigned long bits; } e = { create echo() processor(round % 64 == 0) };
		unsigned long earlier = round % 64 == 0 ? first : local.bits;
		assert(e.bits != earlier && (e.bits ^ earlier) % (1 << 14) == 0);
		if (round % 64 == 0) {
			names_nobody(first);
			names_nobody(e.bits ^ 1UL << (14 + round / 64 % 50));
			names_nobody(e.bits + 1 + round / 64);
			assert(c_getpriority(e.value) == 0);
		}
		assert(e.value.ask(round) == round);
		c_wait();
	}
	names_nobody(0), names_nobody(1), names_nobody(-1), names_nobody(LONG_MIN), names_nobody((unsigned long)&first);
	assert(bp_join(bp_spawn(takes, 0, 1, 0)) == BP_OWNER_DIED);

	c_changepriority(c_mypid(), 1), c_changepriority(c_mypid(), LONG_MAX);
	assert(c_getpriority(c_mypid()) == 127);
	c_setpriority(c_mypid(), -1), c_changepriority(c_mypid(), LONG_MIN);
	assert(c_getpriority(c_mypid()) == -128);

	for (int i = 0; i < 70000; i++) /* more than the library has entries for */
		assert(absorb(emit(twice, 0, i)) == 2 * i);
	assert(thoth_reply(1, 0) == -1 && thoth_reply(-1, 0) == -1 && thoth_reply(INT_MAX, 0) == -1);
}

/* It needs a slot to be used again at once, which a checked run puts off.
 * backplane: flags --check=false */
