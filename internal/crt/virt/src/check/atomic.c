/* The hooks that gcc's -fsanitize=thread calls in the place of each atomic operation. */
#include "memory.h"
#include "schedule.h"
#include <stdbool.h>

static void before(const volatile void *address, size_t size, int is_write)
{
	schedule_point((uintptr_t)address, is_write);
	check_memory((uintptr_t)address, size, is_write);
}

#define UPDATE(bits, type, name, builtin) \
	type __tsan_atomic##bits##_##name(volatile void *address, type value, int order) \
	{ \
		(void)order; \
		before(address, sizeof value, 1); \
		return builtin((volatile type *)address, value, __ATOMIC_SEQ_CST); \
	}

#define COMPARE_EXCHANGE(bits, type, name) \
	bool __tsan_atomic##bits##_##name(volatile void *address, void *expected, type value, int order, int failure_order) \
	{ \
		(void)order, (void)failure_order; \
		before(address, sizeof value, 1); \
		return SWAP_IF((volatile type *)address, (type *)expected, value); \
	}

#define HOOKS(bits, type) \
	type __tsan_atomic##bits##_load(const volatile void *address, int order) \
	{ \
		(void)order; \
		before(address, sizeof(type), 0); \
		return __atomic_load_n((const volatile type *)address, __ATOMIC_SEQ_CST); \
	} \
	void __tsan_atomic##bits##_store(volatile void *address, type value, int order) \
	{ \
		(void)order; \
		before(address, sizeof value, 1); \
		__atomic_store_n((volatile type *)address, value, __ATOMIC_SEQ_CST); \
	} \
	UPDATE(bits, type, exchange, __atomic_exchange_n) \
	UPDATE(bits, type, fetch_add, __atomic_fetch_add) \
	UPDATE(bits, type, fetch_sub, __atomic_fetch_sub) \
	UPDATE(bits, type, fetch_and, __atomic_fetch_and) \
	UPDATE(bits, type, fetch_or, __atomic_fetch_or) \
	UPDATE(bits, type, fetch_xor, __atomic_fetch_xor) \
	UPDATE(bits, type, fetch_nand, __atomic_fetch_nand) \
	COMPARE_EXCHANGE(bits, type, compare_exchange_strong) \
	COMPARE_EXCHANGE(bits, type, compare_exchange_weak)

HOOKS(8, uint8_t)
HOOKS(16, uint16_t)
HOOKS(32, uint32_t)
HOOKS(64, uint64_t)
HOOKS(128, unsigned __int128)

void __tsan_atomic_thread_fence(int order)
{
	(void)order;
	__atomic_thread_fence(__ATOMIC_SEQ_CST);
}

void __tsan_atomic_signal_fence(int order)
{
	(void)order;
}
