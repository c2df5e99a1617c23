/* The atomic operations for which the machine has no instruction. Each is sequentially consistent. */
#include "runtime.h"
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* The compiler keeps these names to itself, so only the assembler hears them. Trailing memory orders are ignored. */
#define DEFINE(type, name, parameters) \
	type defined##name parameters __asm__(#name); \
	STANDARD type defined##name parameters

/* One or two bytes change with the word that they are in. Returns what they held. */
static unsigned swap_part(void *place, size_t size, unsigned expected, unsigned desired)
{
	uint32_t *word = (uint32_t *)((uintptr_t)place & -4), shift = (uintptr_t)place % 4 * 8, mask = (1U << size * 8) - 1;
	uint32_t old = __atomic_load_n(word, __ATOMIC_SEQ_CST);

	while ((old >> shift & mask) == expected &&
	       !__atomic_compare_exchange_n(word, &old, (old & ~(mask << shift)) | desired << shift, 1, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST))
		;
	return old >> shift & mask;
}

/* Anything larger than a word changes under one lock. */
static struct mutex large;

/*
 * Takes and releases the lock. Copies the object to old, and stores desired if the object equals
 * expected. Any of the three may be null: a null expected matches every value.
 */
static bool swap_large(size_t size, void *place, const void *expected, const void *desired, void *old)
{
	defer_abort();
	mutex_lock(&large);
	bool equal = !expected || memcmp(place, expected, size) == 0;
	__BP_CHECKED(old ? __bp_check_acquire(place) : (void)0, equal && desired ? __bp_check_release(place) : (void)0);
	for (size_t i = 0; i < size; i++) { /* old may be desired */
		char held = ((char *)place)[i];
		if (equal && desired)
			((char *)place)[i] = ((const char *)desired)[i];
		if (old)
			((char *)old)[i] = held;
	}
	mutex_unlock(&large);
	allow_abort();
	return equal;
}

typedef uint8_t bytes1;
typedef uint16_t bytes2;
typedef unsigned __int128 bytes16;

static bytes1 swap1(bytes1 *place, bytes1 expected, bytes1 desired)
{
	return swap_part(place, 1, expected, desired);
}

static bytes2 swap2(bytes2 *place, bytes2 expected, bytes2 desired)
{
	return swap_part(place, 2, expected, desired);
}

static bytes16 swap16(bytes16 *place, bytes16 expected, bytes16 desired)
{
	swap_large(16, place, &expected, &desired, &expected);
	return expected;
}

/* Stores new and gives result, both expressions in old and x. */
#define UPDATE(n, name, new, result) \
	DEFINE(bytes##n, name##_##n, (bytes##n *place, bytes##n x)) \
	{ \
		bytes##n old, held = *(volatile bytes##n *)place; \
		do \
			old = held; \
		while ((held = swap##n(place, old, new)) != old); \
		return result; \
	}

#define ARITHMETIC(n, name, new) \
	UPDATE(n, __atomic_fetch_##name, new, old) \
	UPDATE(n, __sync_fetch_and_##name, new, old) \
	UPDATE(n, __sync_##name##_and_fetch, new, new)

#define OPERATIONS(n) \
	ARITHMETIC(n, add, old + x) \
	ARITHMETIC(n, sub, old - x) \
	ARITHMETIC(n, and, old & x) \
	ARITHMETIC(n, or, old | x) \
	ARITHMETIC(n, xor, old ^ x) \
	ARITHMETIC(n, nand, ~(old & x)) \
	UPDATE(n, __atomic_exchange, x, old) \
	UPDATE(n, __sync_lock_test_and_set, x, old) \
	DEFINE(bytes##n, __sync_val_compare_and_swap_##n, (bytes##n *place, bytes##n expected, bytes##n desired)) \
	{ \
		return swap##n(place, expected, desired); \
	} \
	DEFINE(bool, __sync_bool_compare_and_swap_##n, (bytes##n *place, bytes##n expected, bytes##n desired)) \
	{ \
		return swap##n(place, expected, desired) == expected; \
	} \
	DEFINE(bool, __atomic_compare_exchange_##n, (bytes##n *place, bytes##n *expected, bytes##n desired)) \
	{ \
		bytes##n old = swap##n(place, *expected, desired); \
		if (old == *expected) \
			return true; \
		*expected = old; \
		return false; \
	}

OPERATIONS(1)
OPERATIONS(2)
OPERATIONS(16)

DEFINE(bytes16, __atomic_load_16, (bytes16 *place))
{
	bytes16 value;

	swap_large(16, place, NULL, NULL, &value);
	return value;
}

DEFINE(void, __atomic_store_16, (bytes16 *place, bytes16 value))
{
	swap_large(16, place, NULL, &value, NULL);
}

DEFINE(void, __atomic_load, (size_t size, void *place, void *value))
{
	swap_large(size, place, NULL, NULL, value);
}

DEFINE(void, __atomic_store, (size_t size, void *place, void *value))
{
	swap_large(size, place, NULL, value, NULL);
}

DEFINE(void, __atomic_exchange, (size_t size, void *place, void *value, void *old))
{
	swap_large(size, place, NULL, value, old);
}

DEFINE(bool, __atomic_compare_exchange, (size_t size, void *place, void *expected, void *desired))
{
	return swap_large(size, place, expected, desired, expected);
}

DEFINE(bool, __atomic_is_lock_free, (size_t size, void *place))
{
	return size <= sizeof(long) && (size & (size - 1)) == 0 && ((uintptr_t)place & (size - 1)) == 0;
}

/* <stdatomic.h> has these as macros, and declares them as functions too. */
#ifdef __BP_CHECK /* the checker must hear of them, as it does of the macros */
#define __atomic_thread_fence __tsan_atomic_thread_fence
#define __atomic_test_and_set(flag, order) __tsan_atomic8_exchange(flag, 1, order)
#define __atomic_clear(flag, order) __tsan_atomic8_store(flag, 0, order)
void __tsan_atomic_thread_fence(int);
uint8_t __tsan_atomic8_exchange(volatile void *, uint8_t, int);
void __tsan_atomic8_store(volatile void *, uint8_t, int);
#endif

STANDARD void(atomic_thread_fence)(memory_order order)
{
	(void)order;
	atomic_thread_fence(memory_order_seq_cst);
}

STANDARD void(atomic_signal_fence)(memory_order order)
{
	(void)order;
}

STANDARD bool(atomic_flag_test_and_set)(volatile atomic_flag *flag)
{
	return atomic_flag_test_and_set(flag);
}

STANDARD bool(atomic_flag_test_and_set_explicit)(volatile atomic_flag *flag, memory_order order)
{
	(void)order;
	return atomic_flag_test_and_set(flag);
}

STANDARD void(atomic_flag_clear)(volatile atomic_flag *flag)
{
	atomic_flag_clear(flag);
}

STANDARD void(atomic_flag_clear_explicit)(volatile atomic_flag *flag, memory_order order)
{
	(void)order;
	atomic_flag_clear(flag);
}
