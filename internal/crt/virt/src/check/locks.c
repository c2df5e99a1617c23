/* The program's locks that each task holds. */
#include "check.h"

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

static unsigned long entry_for(const volatile void *lock, long held_as)
{
	return (uintptr_t)lock | held_as << __BP_HELD_AS_SHIFT;
}

void __bp_check_locked(const volatile void *lock, long held_as)
{
	if (__bp_held_count < MAX_HELD)
		held[__bp_held_count++] = entry_for(lock, held_as);
	__bp_stored_held = STALE_LIST;
	__bp_order_after_lock(lock, held_as);
}

/* The place, from 1, of the latest of the first count entries that is for a lock; or 0. */
static unsigned place_of(unsigned long entry, unsigned count)
{
	while (count && held[count - 1] != entry)
		count--;
	return count;
}

void __bp_check_unlocking(const volatile void *lock, long held_as)
{
	unsigned i = place_of(entry_for(lock, held_as), __bp_held_count);

	__bp_leave_order(lock);
	__bp_order_before_unlock(lock, held_as, i && place_of(entry_for(lock, held_as), i - 1));
	if (!i)
		return;
	for (; i < __bp_held_count; i++)
		held[i - 1] = held[i];
	__bp_held_count--;
	__bp_stored_held = __bp_held_count ? STALE_LIST : 0;
}
