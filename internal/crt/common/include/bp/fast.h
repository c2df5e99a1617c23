/* Locks and semaphores, as far as a task can work them without the kernel. */
#ifndef __BP_FAST_H
#define __BP_FAST_H
#pragma GCC system_header

#include <bp/gate.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A call on a lock or an event. Out of line, so that only a task that needs it saves registers. */
int __bp_wait_call(long __op, void *__object, long __a, long __b);

/* One pair of load and store; the library's compare-and-swap has a fence besides. */
__BP_INLINE_ONLY int __bp_change_holder(struct __bp_lock *__lock, unsigned long __from, unsigned long __to)
{
	unsigned long __seen, __failed;

	__asm__ __volatile__("1:	lr.d %0, %2\n\tbne %0, %3, 2f\n\tsc.d.aqrl %1, %z4, %2\n\tbnez %1, 1b\n2:"
			     : "=&r"(__seen), "=&r"(__failed), "+A"(__lock->__holder) : "r"(__from), "rJ"(__to) : "memory");
	return __seen == __from;
}

__BP_INLINE_ONLY int __bp_lock_get(struct __bp_lock *__lock, long __timeout)
{
	if (__BP_UNLIKELY(!__bp_change_holder(__lock, 0, __bp_self->__self)))
		return __bp_wait_call(__BP_OP_LOCK, __lock, __timeout, 0);
	return 0;
}

__BP_INLINE_ONLY void __bp_lock_release(struct __bp_lock *__lock)
{
	if (__BP_UNLIKELY(!__bp_change_holder(__lock, __bp_self->__self, 0)))
		__bp_wait_call(__BP_OP_UNLOCK, __lock, 0, 0);
}

/*
 * A semaphore's P and V. Each steps the count, in a1, unless __test jumps to 2 for
 * the kernel. They are assembly so as to be as fast in a program that is not optimized.
 */
#define __BP_SEMAPHORE(__semaphore, __op, __test, __step, __argument) \
	register long __a0 __asm__("a0") = (long)(__semaphore); \
	__asm__ __volatile__("1:	lr.w a1, (a0)\n\taddiw a2, a1, " __step "\n\t" __test "\n\tsc.w.aqrl a2, a2, (a0)\n\tbnez a2, 1b\n" \
			     "	li a0, 0\n\tj 3f\n" \
			     "2:	" __argument "\n\tli a7, %1\n\t" __BP_JUMP "\n3:" \
			     : "+r"(__a0) : "i"(__op) : __BP_LOST, "a1", "a2", "a3", "a4", "a5", "a7"); \
	if (__BP_UNLIKELY(__a0)) \
		__bp_fail(__a0, (long)(__semaphore), 0, 0)

__BP_INLINE_ONLY void __bp_acquire(int *__semaphore)
{
	__BP_SEMAPHORE(__semaphore, __BP_OP_ACQUIRE, "blez a1, 2f", "-1", "li a1, 0x7fffffffffffffff");
}

/* The kernel is also needed to refuse an overflow. */
__BP_INLINE_ONLY void __bp_release(int *__semaphore)
{
	__BP_SEMAPHORE(__semaphore, __BP_OP_RELEASE, "or a3, a1, a2\n\tbltz a3, 2f", "1", "");
}

#ifdef __cplusplus
}
#endif
#endif
