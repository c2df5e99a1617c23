/*
 * The kernel call, and the seam between the common run-time and a board.
 * Every name here is private to the run-time library.
 */
#ifndef __BP_GATE_H
#define __BP_GATE_H
#pragma GCC system_header

#include <bp/abi.h>

/* Code that synchronizes inline uses one of these. If it was compiled without the checker's calls, it must fail to link with the checker. */
#ifdef __BP_CHECK
#define __bp_self __bp_checked_self
#define __bp_fail __bp_checked_fail
#endif

#ifdef __cplusplus
extern "C" {
#endif

/*
 * A function call can cost as much as a short kernel call, so the busy paths are inline.
 * An __BP_INLINE_ONLY function has no address of its own. It may therefore stand in for,
 * and be used by, a function that the library also defines.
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

/* What a kernel call returns. */
struct __bp_result {
	long __a0, __a1, __a2;
};

#include <bp/check.h>

/* What the common run-time keeps for each task. It is zero when the task starts. */
struct __bp_task_state {
	struct __ada_block *__ada_innermost;
	int __ada_creating;         /* as a block's __creating, for the code outside every block */
	struct __bp_micro *__micro; /* the task's entry in the table of micro-processes */
};

/* Ends the program with a run-time error, whose message the host composes. In an Ada block, some errors raise an exception instead. */
void __bp_fail(long __error, long __a, long __b, long __c) __attribute__((__noreturn__, __cold__));

/*
 * Each board has its own <bp/board.h>, which must supply these:
 *
 *	__bp_self        the running task's struct __bp_local *
 *	__bp_task_state  the running task's struct __bp_task_state, as an lvalue
 *	struct __bp_result __bp_enter(long op, int count, long, long, long, long, long, long)
 *	                 makes a kernel call with the first count arguments, 3 or 6
 *	int __bp_is_global_or_heap(const void *address, unsigned long size)
 *	                 true for all of a program's globals and heap, and only where a read is safe
 *
 * The first two may be macros, so a board need not have thread-local storage for each task.
 * A task may be preempted in the middle of either.
 *
 * A board may also replace a portable fast path by its own, and then defines the macro:
 *
 *	__BP_BOARD_LOCKS       __bp_change_holder, in <bp/fast.h>
 *	__BP_BOARD_SEMAPHORES  __bp_acquire and __bp_release, in <bp/fast.h>
 *	__BP_CALL_OR_DETOUR    itself, in <bp/process.h>
 *
 * It defines __BP_NARROW_INT_ARGUMENTS if an int that is passed without a prototype cannot be read as a long.
 */
#include <bp/board.h>

/* Tells reports why the task is about to wait; see struct __bp_why. A null text clears the explanation. */
__BP_INLINE_ONLY void __bp_explain(const char *__state, const char *__text, const volatile void *__object, unsigned long __peer)
{
	struct __bp_why *__why = &__bp_self->__why;
	__why->__state = (unsigned long)__state;
	__why->__text = (unsigned long)__text;
	__why->__object = (unsigned long)__object;
	__why->__peer = __peer;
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
