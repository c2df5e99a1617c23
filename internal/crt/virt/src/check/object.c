/* The order that semaphores, events, barriers and the like give; see object.h. */
#include "object.h"

static uintptr_t address_in(unsigned long key)
{
	return key & ((1UL << KIND_SHIFT) - 1);
}

struct object *__bp_add_object(unsigned long key)
{
	struct object *o = __bp_pool_take(sizeof *o);

	*o = (struct object){ *bucket_of(key), key, { 0 }, 0 };
	__bp_note_object(address_in(key));
	return *bucket_of(key) = o;
}

void __bp_forget_objects(uintptr_t start, uintptr_t end)
{
	for (uintptr_t word = start & -8; word < end; word += 8) {
		if (!*(struct object *volatile *)bucket_of(word))
			continue;
		unsigned long lock = lock_checker();
		for (struct object **link = bucket_of(word), *o; (o = *link);) {
			if (address_in(o->key) - start >= end - start) {
				link = &o->next;
				continue;
			}
			*link = o->next;
			__bp_free_clock(&o->clock);
			__bp_pool_give(o, sizeof *o);
		}
		unlock_checker(lock);
	}
}

/* Each of the rest takes and releases the checker's lock. */

BUSY(512) void __bp_check_acquire(const volatile void *object)
{
	unsigned long lock = lock_checker();

	acquire((uintptr_t)object);
	unlock_checker(lock);
}

BUSY(1024) void __bp_check_release(const volatile void *object)
{
	unsigned long lock = lock_checker();

	pass_clock(__bp_task, &make_object((uintptr_t)object)->clock);
	unlock_checker(lock);
}

/* Odd and even rounds have a clock each, since one thread may arrive for the next round before another has left this one. */
unsigned long __bp_check_arrive(unsigned long *arrivals, unsigned size)
{
	unsigned long lock = lock_checker(), number = __atomic_fetch_add(arrivals, 1, __ATOMIC_ACQ_REL);

	__bp_check_release((char *)arrivals + number / size % 2);
	unlock_checker(lock);
	return number;
}

void __bp_check_depart(unsigned long *arrivals, unsigned long round)
{
	__bp_check_acquire((char *)arrivals + round % 2);
}
