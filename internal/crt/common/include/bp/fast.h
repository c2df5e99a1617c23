/* The fast paths of locks and semaphores: a task enters the kernel only to wait, or to wake a waiter. */
#ifndef __BP_FAST_H
#define __BP_FAST_H
#pragma GCC system_header

#include <bp/gate.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A kernel call on a lock or an event. It is out of line, so that only a task that needs it saves registers. */
int __bp_wait_call(long __op, void *__object, long __a, long __b);

#ifndef __BP_BOARD_LOCKS
/* Compare-and-swap of a lock's holder. Returns whether it was __from, and so is now __to. */
__BP_INLINE_ONLY int __bp_change_holder(struct __bp_lock *__lock, unsigned long __from, unsigned long __to)
{
	return __BP_SWAP_IF(&__lock->__holder, &__from, __to);
}
#endif

/* Takes the lock. Returns as bp_lock_get does. */
__BP_INLINE_ONLY int __bp_lock_get(struct __bp_lock *__lock, long __timeout)
{
	if (__BP_UNLIKELY(!__bp_change_holder(__lock, 0, __bp_self->__self)))
		return __bp_wait_call(__BP_OP_LOCK, __lock, __timeout, 0);
	return 0;
}

/* Releases the lock. */
__BP_INLINE_ONLY void __bp_lock_release(struct __bp_lock *__lock)
{
	if (__BP_UNLIKELY(!__bp_change_holder(__lock, __bp_self->__self, 0)))
		__bp_wait_call(__BP_OP_UNLOCK, __lock, 0, 0);
}

#ifndef __BP_BOARD_SEMAPHORES
__BP_INLINE_ONLY void __bp_semaphore_call(long __op, int *__semaphore)
{
	long __error = __bp_call3(__op, (long)__semaphore, __BP_FOREVER, 0).__a0;

	if (__BP_UNLIKELY(__error))
		__bp_fail(__error, (long)__semaphore, 0, 0);
}

/* A semaphore's P. */
__BP_INLINE_ONLY void __bp_acquire(int *__semaphore)
{
	int __count = __atomic_load_n(__semaphore, __ATOMIC_RELAXED);

	while (__count > 0)
		if (__BP_SWAP_IF(__semaphore, &__count, __count - 1))
			return;
	__bp_semaphore_call(__BP_OP_ACQUIRE, __semaphore);
}

/* A semaphore's V. The count is negative while tasks wait. The kernel wakes one, and also refuses an overflow. */
__BP_INLINE_ONLY void __bp_release(int *__semaphore)
{
	int __count = __atomic_load_n(__semaphore, __ATOMIC_RELAXED);

	while (__count >= 0 && __count < __INT_MAX__)
		if (__BP_SWAP_IF(__semaphore, &__count, __count + 1))
			return;
	__bp_semaphore_call(__BP_OP_RELEASE, __semaphore);
}
#endif

/* Gives 0 and sets errno if there was no room for a task. Any other reason ends the program. */
unsigned long __bp_spawn_failed(long (*__fn)(void *), int __sbc, int __priority, long __error) __attribute__((__cold__));

__BP_INLINE_ONLY unsigned long __bp_spawn(long (*__fn)(void *), void *__arg, int __sbc, int __priority)
{
	long __task = 0;

	if (__fn && __sbc >= __BP_ANY_SBC)
		__task = __bp_call6(__BP_OP_SPAWN, (long)__fn, (long)__arg, 0, 0, __priority, __sbc).__a0;
	return __BP_UNLIKELY(__task <= 0) ? __bp_spawn_failed(__fn, __sbc, __priority, __task) : (unsigned long)__task;
}

__BP_INLINE_ONLY long __bp_join(unsigned long __task)
{
	struct __bp_result __r = __bp_call3(__BP_OP_JOIN, __task, 0, 0);

	if (__BP_UNLIKELY(__r.__a0))
		__bp_fail(__r.__a0, __task, 0, 0);
	return __r.__a1;
}

#ifdef __cplusplus
}
#endif
#endif
