/* The kernel call. Every name here is private to the run-time library. */
#ifndef __BP_GATE_H
#define __BP_GATE_H
#pragma GCC system_header

#include <bp/abi.h>

#ifdef __cplusplus
extern "C" {
#endif

/*
 * Under QEMU a call and its return cost as much as a short kernel call's whole
 * work, so what is busy is inline. The second kind has no address of its own,
 * and so may stand in for, and be used by, a function that the library also has.
 */
#define __BP_INLINE static __inline__ __attribute__((__always_inline__, __unused__))
#define __BP_INLINE_ONLY extern __inline__ __attribute__((__always_inline__, __gnu_inline__))

/*
 * Compare-and-swap, which updates *__expected on failure. gcc 12 picks its fences
 * by the order for failure, so both orders are the strongest.
 */
#define __BP_SWAP_IF(__word, __expected, __value) \
	__atomic_compare_exchange_n(__word, __expected, __value, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)
#define __BP_UNLIKELY(x) __builtin_expect(!!(x), 0)

struct __bp_result {
	long __a0, __a1, __a2;
};

extern unsigned long __bp_gate;
extern __thread struct __bp_local *__bp_self;

/* Ends the program with a run-time error. The host words the message. */
void __bp_fail(long __error, long __a, long __b, long __c) __attribute__((__noreturn__, __cold__));

/* Says, for reports, why the task is about to wait; see struct __bp_why. A null text takes it back. */
__BP_INLINE_ONLY void __bp_explain(const char *__state, const char *__text, const volatile void *__object, unsigned long __peer)
{
	struct __bp_why *__why = &__bp_self->__why;
	__why->__state = (unsigned long)__state;
	__why->__text = (unsigned long)__text;
	__why->__object = (unsigned long)__object;
	__why->__peer = __peer;
}

/* The jump into the kernel, and the registers that it loses besides a0 to a5 and a7. */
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
__BP_INLINE_ONLY struct __bp_result __bp_enter(long __op, int __count, long __0, long __1, long __2, long __3, long __4, long __5)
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

__BP_INLINE_ONLY struct __bp_result __bp_call3(long __op, long __0, long __1, long __2)
{
	return __bp_enter(__op, 3, __0, __1, __2, 0, 0, 0);
}

__BP_INLINE_ONLY struct __bp_result __bp_call6(long __op, long __0, long __1, long __2, long __3, long __4, long __5)
{
	return __bp_enter(__op, 6, __0, __1, __2, __3, __4, __5);
}

#ifdef __cplusplus
}
#endif
#endif
