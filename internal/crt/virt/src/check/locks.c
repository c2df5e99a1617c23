/* The program's locks that each task holds, and the order that they give. */
#include "object.h"

/* One that is taken again is listed again. Any beyond MAX_HELD is not listed. */
static __thread unsigned long held[MAX_HELD];
__thread unsigned __bp_held_count;
__thread list_id __bp_stored_held;

const unsigned long *__bp_held(void)
{
	return held;
}

list_id __bp_held_list(void)
{
	uint32_t halves[2 * __BP_FINDING_LOCKS];
	unsigned count = 0;

	for (unsigned i = 0; i < __bp_held_count && i < __BP_FINDING_LOCKS; i++) {
		halves[count++] = held[i];
		halves[count++] = held[i] >> 32;
	}
	return __bp_stored_held = __bp_store_list(halves, count);
}

static unsigned long key_of_lock(const volatile void *address, long held_as)
{
	return (uintptr_t)address | (held_as + 1) << KIND_SHIFT;
}

/*
 * Readers leave their clocks apart, for the next writer only. A lock that still has an owner was held by one that has ended.
 * This and the next function take and release the checker's lock.
 */
static void order_after_lock(const volatile void *address, long held_as)
{
	unsigned long lock = lock_checker();

	if (held_as == __BP_HELD_AS_READER) {
		acquire(key_of_lock(address, __BP_HELD_AS_LOCK));
	} else {
		struct object *o = make_object(key_of_lock(address, held_as));
		join_clocks(&__bp_task->clock, &o->clock);
		acquire(key_of_lock(address, __BP_HELD_AS_READER));
		if (o->owner)
			__bp_learn_end(o->owner, 0);
		o->owner = __bp_task->handle;
	}
	unlock_checker(lock);
}

static void order_before_unlock(const volatile void *address, long held_as, int is_still_held)
{
	unsigned long lock = lock_checker();
	struct object *o = make_object(key_of_lock(address, held_as));

	pass_clock(__bp_task, &o->clock);
	if (!is_still_held)
		o->owner = 0;
	unlock_checker(lock);
}

static unsigned long entry_for(const volatile void *lock, long held_as)
{
	return (uintptr_t)lock | held_as << __BP_HELD_AS_SHIFT;
}

BUSY(1024) void __bp_check_locked(const volatile void *lock, long held_as)
{
	if (__bp_held_count < MAX_HELD)
		held[__bp_held_count++] = entry_for(lock, held_as);
	__bp_stored_held = STALE_LIST;
	order_after_lock(lock, held_as);
}

/* The place, from 1, of the latest of the first count entries that is for a lock; or 0. */
static unsigned place_of(unsigned long entry, unsigned count)
{
	while (count && held[count - 1] != entry)
		count--;
	return count;
}

BUSY(1024) void __bp_check_unlocking(const volatile void *lock, long held_as)
{
	unsigned i = place_of(entry_for(lock, held_as), __bp_held_count);

	__bp_leave_order(lock);
	order_before_unlock(lock, held_as, i && place_of(entry_for(lock, held_as), i - 1));
	if (!i)
		return;
	for (; i < __bp_held_count; i++)
		held[i - 1] = held[i];
	__bp_held_count--;
	__bp_stored_held = __bp_held_count ? STALE_LIST : 0;
}
