/* Transaction pointers. */
#include "runtime.h"
#include <bp/language.h>

#define TARGETS (1UL << (64 - __CC_TARGET_SHIFT))
#define INTERRUPT_BLOCK 64

/*
 * An open hash table that only grows, so it needs no lock. Each file has its own
 * copy of a target; all copies get one index, so that pointers compare equal.
 */
const struct __cc_target *__cc_targets[TARGETS];

unsigned long __cc_point(__cc_pid pid, const struct __cc_target *target)
{
	unsigned long start = (unsigned long)target->__type + target->__trans;

	if (pid != __cc_pid_of(pid))
		fail("a transaction pointer cannot name this process");
	for (unsigned long n = 0; n < TARGETS - 1; n++) {
		unsigned long i = 1 + (start + n) % (TARGETS - 1);
		const struct __cc_target *held = __atomic_load_n(&__cc_targets[i], __ATOMIC_ACQUIRE);

		if (!held && SWAP_IF(&__cc_targets[i], &held, target))
			held = target;
		if (held->__type == target->__type && held->__trans == target->__trans)
			return i << __CC_TARGET_SHIFT | pid;
	}
	fail("pointers have been taken to too many different transactions");
}

int __cc_pointer_count(unsigned long pointer)
{
	return __cc_transcount(__cc_pid_of(pointer), __cc_target_of(pointer)->__trans);
}

void __cc_pointer_associate(long irq, unsigned long pointer)
{
	const struct __cc_target *target = __cc_target_of(pointer);

	if (target->__size > INTERRUPT_BLOCK)
		fail("the result of an interrupt's transaction is too large");
	__cc_associate(irq, __cc_pid_of(pointer), target->__type, target->__trans);
}
