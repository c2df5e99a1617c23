/*
 * The hooks that gcc's -fsanitize=thread calls in the place of each atomic operation. Each is carried out under
 * the checker's lock, so that a variable's clock is always that of the release sequence of the value that it holds.
 */
#include "memory.h"
#include "object.h"
#include <stdbool.h>

enum { LOADS = 1, STORES = 2 };

static int acquires(int order)
{
	order &= 0xff; /* gcc keeps flags of its own above that */
	return order != __ATOMIC_RELAXED && order != __ATOMIC_RELEASE;
}

static int releases(int order)
{
	return (order & 0xff) >= __ATOMIC_RELEASE;
}

static void before(const volatile void *address, size_t size, int is_write)
{
	schedule_atomic((uintptr_t)address, is_write);
	check_memory((uintptr_t)address, size, is_write);
}

/* Takes the lock, once a bad address has had its fault. */
static unsigned long begin(const volatile void *address, size_t size, int is_write)
{
	before(address, size, is_write);
	if (is_write)
		__asm__ volatile("amoor.w zero, zero, %0" : "+A"(*(uint32_t *)((uintptr_t)address & -4)));
	else
		(void)*(const volatile char *)address;
	return lock_checker();
}

static void order_store(uintptr_t address, int does, int order)
{
	struct task *self = __bp_task;
	struct object *o = releases(order) || self->fenced.count ? make_object(address) : find_object(address);

	if (!o)
		return;
	if (!(does & LOADS) && o->owner != self->handle) /* it ends the release sequences of other tasks */
		o->clock.count = 0;
	if (!(does & LOADS) || releases(order))
		o->owner = self->handle;
	if (releases(order))
		pass_clock(self, &o->clock);
	else
		join_clocks(&o->clock, &self->fenced);
}

/* Releases the lock, after an operation that does one or both of LOADS and STORES. */
static void end(unsigned long lock, const volatile void *variable, size_t size, int does, int order, struct origin from)
{
	uintptr_t address = (uintptr_t)variable;
	const struct object *o = does & LOADS ? find_object(address) : NULL;
	cell access = (((1UL << size) - 1) << address % 8 & BYTES) | IS_ATOMIC | (does & STORES ? IS_WRITE : 0);

	if (o)
		join_clocks(acquires(order) ? &__bp_task->clock : &__bp_task->unfenced, &o->clock);
	cell earlier = has_shadow(address) ? __bp_record(address & -8, access, from) : 0;
	if (does & STORES)
		order_store(address, does, order);
	unlock_checker(lock);
	if (earlier)
		__bp_report_race(address & -8, access, earlier, does & STORES ? "writes" : "reads", address, size);
}

/* ../atomics.c has those on 16 bytes, under a lock of the kernel's, and tells the checker itself. */
#define ATOMICALLY(statement, size, is_write, does, order) \
	if (size == 16) { \
		before(address, size, is_write); \
		statement; \
	} else { \
		unsigned long lock = begin(address, size, is_write); \
		statement; \
		end(lock, address, size, does, order, CALLER); \
	}

#define UPDATE(bits, type, name, builtin) \
	type __tsan_atomic##bits##_##name(volatile void *address, type value, int order) \
	{ \
		ATOMICALLY(value = builtin((volatile type *)address, value, __ATOMIC_SEQ_CST), sizeof value, 1, LOADS | STORES, order) \
		return value; \
	}

#define COMPARE_EXCHANGE(bits, type, name) \
	bool __tsan_atomic##bits##_##name(volatile void *address, void *expected, type value, int order, int failure_order) \
	{ \
		type seen = *(type *)expected; \
		bool done; \
		ATOMICALLY(done = SWAP_IF((volatile type *)address, &seen, value), sizeof value, 1, done ? LOADS | STORES : LOADS, done ? order : failure_order) \
		if (!done) \
			*(type *)expected = seen; \
		return done; \
	}

#define HOOKS(bits, type) \
	type __tsan_atomic##bits##_load(const volatile void *address, int order) \
	{ \
		type value; \
		ATOMICALLY(value = __atomic_load_n((const volatile type *)address, __ATOMIC_SEQ_CST), sizeof value, 0, LOADS, order) \
		return value; \
	} \
	void __tsan_atomic##bits##_store(volatile void *address, type value, int order) \
	{ \
		ATOMICALLY(__atomic_store_n((volatile type *)address, value, __ATOMIC_SEQ_CST), sizeof value, 1, STORES, order) \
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

/* Takes and releases the lock. */
void __tsan_atomic_thread_fence(int order)
{
	unsigned long lock = lock_checker();
	struct task *self = __bp_task;

	__atomic_thread_fence(__ATOMIC_SEQ_CST);
	if (acquires(order))
		join_clocks(&self->clock, &self->unfenced);
	if (releases(order))
		pass_clock(self, &self->fenced);
	unlock_checker(lock);
}

void __tsan_atomic_signal_fence(int order)
{
	(void)order;
}
