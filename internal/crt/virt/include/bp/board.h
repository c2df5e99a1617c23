/*
 * The virt board's side of the seam, in RISC-V assembly. <bp/gate.h> includes it, and
 * says what a board supplies. Objects hold copies of this code, so what it relies on must stay.
 */
#ifndef __BP_BOARD_H
#define __BP_BOARD_H
#pragma GCC system_header

/* The kernel's entry point. */
extern unsigned long __bp_gate;

/* Each task has a thread pointer of its own; start.c sets it. */
extern __thread struct __bp_local *__bp_self;
extern __thread struct __bp_task_state __bp_task_state;

__BP_INLINE_ONLY int __bp_is_global_or_heap(const void *__address, unsigned long __size)
{
	return (unsigned long)__address >= __BP_PROGRAM_BASE && (unsigned long)__address <= __BP_PROGRAM_END - __size;
}

/* The jump into the kernel, and the registers that it clobbers besides a0 to a5 and a7. */
#define __BP_JUMP "ld ra, __bp_gate\n\tjalr ra"
#define __BP_LOST "memory", "ra", "t0", "t1", "t2", "t3", "t4", "t5", "t6", "a6", \
	"s1", "s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", \
	"f0", "f1", "f2", "f3", "f4", "f5", "f6", "f7", "f8", "f9", "f10", "f11", "f12", "f13", "f14", "f15", \
	"f16", "f17", "f18", "f19", "f20", "f21", "f22", "f23", "f24", "f25", "f26", "f27", "f28", "f29", "f30", "f31"

/*
 * The kernel keeps sp, tp and s0 and nothing else. Saying so here leaves it to
 * the compiler to save what is live, once for a whole loop of calls. Arguments
 * beyond __count are not loaded.
 */
__BP_INLINE_ONLY struct __bp_result __bp_jump(long __op, int __count, long __0, long __1, long __2, long __3, long __4, long __5)
{
	register long __a0 __asm__("a0") = __0;
	register long __a1 __asm__("a1") = __1;
	register long __a2 __asm__("a2") = __2;
	register long __a7 __asm__("a7") = __op;
	struct __bp_result __r;

	if (__count <= 3) {
		__asm__ __volatile__(__BP_JUMP : "+r"(__a0), "+r"(__a1), "+r"(__a2), "+r"(__a7) : : __BP_LOST, "a3", "a4", "a5");
	} else {
		register long __a3 __asm__("a3") = __3;
		register long __a4 __asm__("a4") = __4;
		register long __a5 __asm__("a5") = __5;
		__asm__ __volatile__(__BP_JUMP : "+r"(__a0), "+r"(__a1), "+r"(__a2), "+r"(__a3), "+r"(__a4), "+r"(__a5), "+r"(__a7) : : __BP_LOST);
	}
	__r.__a0 = __a0;
	__r.__a1 = __a1;
	__r.__a2 = __a2;
	return __r;
}

#ifdef __BP_CHECK
#define __bp_enter(__op, __count, ...) __bp_check_enter(__VA_ARGS__, __op)
#define __BP_CALL_OR_DETOUR(__error, __op, __p, __type, __trans, __block, __last) \
	__error = __bp_check_call(__op, __p, __type, __trans, (long)(__block), __last)
#else
#define __bp_enter __bp_jump

/*
 * The detour is chosen within the asm statement. If the compiler saw two paths
 * meet here, it would lose track of the caller's variables for the debugger.
 */
#define __BP_CALL_OR_DETOUR(__error, __op, __p, __type, __trans, __block, __last) \
	register long __a0 __asm__("a0") = __p; \
	register long __a1 __asm__("a1") = (long)(__type); \
	register long __a2 __asm__("a2") = __trans; \
	register long __a3 __asm__("a3") = (long)(__block); \
	register long __a4 __asm__("a4") = __last; \
	register long __a7 __asm__("a7") = __op; \
	__asm__ __volatile__("ld ra, __cc_detour\n\tbnez ra, 1f\n\tld ra, __bp_gate\n1:\tjalr ra" \
			     : "+r"(__a0), "+r"(__a1), "+r"(__a2), "+r"(__a3), "+r"(__a4), "+r"(__a7) : : __BP_LOST, "a5"); \
	__error = __a0
#endif

#define __BP_BOARD_LOCKS

/* One load-reserved and one store-conditional. gcc's compare-and-swap would add a fence. */
__BP_INLINE_ONLY int __bp_change_holder(struct __bp_lock *__lock, unsigned long __from, unsigned long __to)
{
	unsigned long __seen, __failed;

	__asm__ __volatile__("1:	lr.d %0, %2\n\tbne %0, %3, 2f\n\tsc.d.aqrl %1, %z4, %2\n\tbnez %1, 1b\n2:"
			     : "=&r"(__seen), "=&r"(__failed), "+A"(__lock->__holder) : "r"(__from), "rJ"(__to) : "memory");
	return __seen == __from;
}

#define __BP_BOARD_SEMAPHORES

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
	__BP_CHECKED(__bp_check_point(__semaphore));
	{
		__BP_SEMAPHORE(__semaphore, __BP_OP_ACQUIRE, "blez a1, 2f", "-1", "li a1, -1\n\tsrli a1, a1, 1" /* forever */);
	}
	__BP_CHECKED(__bp_check_acquire(__semaphore));
}

/* The kernel is also needed to refuse an overflow. */
__BP_INLINE_ONLY void __bp_release(int *__semaphore)
{
	__BP_CHECKED(__bp_check_point(__semaphore), __bp_check_release(__semaphore));
	{
		__BP_SEMAPHORE(__semaphore, __BP_OP_RELEASE, "or a3, a1, a2\n\tbltz a3, 2f", "1", "");
	}
}

#endif
