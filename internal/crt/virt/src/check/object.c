/* The clocks of locks, semaphores, events and the like, by their addresses; see happens.h. */
#include "shadow.h"

enum { BUCKETS = 1 << 20 };

static uintptr_t address_in(unsigned long key)
{
	return key & ((1UL << KIND_SHIFT) - 1);
}

/* Neighbouring words have neighbouring buckets, so few pages of the table are touched. */
static struct object **bucket_of(uintptr_t address)
{
	return (struct object **)TABLE(OBJECT_TABLE) + address / 8 % BUCKETS;
}

struct object *__bp_find_object(unsigned long key)
{
	struct object *o = *bucket_of(key);

	while (o && o->key != key)
		o = o->next;
	return o;
}

struct object *__bp_make_object(unsigned long key)
{
	struct object *o = __bp_find_object(key);

	if (o)
		return o;
	o = __bp_pool_take(sizeof *o);
	*o = (struct object){ *bucket_of(key), key, { 0 }, 0 };
	__bp_note_object(address_in(key));
	return *bucket_of(key) = o;
}

void __bp_forget_objects(uintptr_t start, uintptr_t end)
{
	for (uintptr_t word = start & -8; word < end; word += 8) {
		if (!*(struct object *volatile *)bucket_of(word))
			continue;
		unsigned long lock = __bp_lock_checker();
		for (struct object **link = bucket_of(word), *o; (o = *link);) {
			if (address_in(o->key) - start >= end - start) {
				link = &o->next;
				continue;
			}
			*link = o->next;
			__bp_free_clock(&o->clock);
			__bp_pool_give(o, sizeof *o);
		}
		__bp_unlock_checker(lock);
	}
}

static void acquire(unsigned long key)
{
	const struct object *o = __bp_find_object(key);

	if (o)
		__bp_join_clocks(&__bp_task->clock, &o->clock);
}

/* Each of the rest takes and releases the checker's lock. */

void __bp_check_acquire(const volatile void *object)
{
	unsigned long lock = __bp_lock_checker();

	acquire((uintptr_t)object);
	__bp_unlock_checker(lock);
}

void __bp_check_release(const volatile void *object)
{
	unsigned long lock = __bp_lock_checker();

	pass_clock(__bp_task, &__bp_make_object((uintptr_t)object)->clock);
	__bp_unlock_checker(lock);
}

/* Odd and even rounds have a clock each, since one thread may arrive for the next round before another has left this one. */
unsigned long __bp_check_arrive(unsigned long *arrivals, unsigned size)
{
	unsigned long lock = __bp_lock_checker(), number = __atomic_fetch_add(arrivals, 1, __ATOMIC_ACQ_REL);

	__bp_check_release((char *)arrivals + number / size % 2);
	__bp_unlock_checker(lock);
	return number;
}

void __bp_check_depart(unsigned long *arrivals, unsigned long round)
{
	__bp_check_acquire((char *)arrivals + round % 2);
}

static unsigned long key_of_lock(const volatile void *address, long held_as)
{
	return (uintptr_t)address | (held_as + 1) << KIND_SHIFT;
}

/* Readers leave their clocks apart, for the next writer only. A lock that still has an owner was held by one that has ended. */
void __bp_order_after_lock(const volatile void *address, long held_as)
{
	unsigned long lock = __bp_lock_checker();

	if (held_as == __BP_HELD_AS_READER) {
		acquire(key_of_lock(address, __BP_HELD_AS_LOCK));
	} else {
		struct object *o = __bp_make_object(key_of_lock(address, held_as));
		__bp_join_clocks(&__bp_task->clock, &o->clock);
		acquire(key_of_lock(address, __BP_HELD_AS_READER));
		if (o->owner)
			__bp_learn_end(o->owner, 0);
		o->owner = __bp_task->handle;
	}
	__bp_unlock_checker(lock);
}

void __bp_order_before_unlock(const volatile void *address, long held_as, int is_still_held)
{
	unsigned long lock = __bp_lock_checker();
	struct object *o = __bp_make_object(key_of_lock(address, held_as));

	pass_clock(__bp_task, &o->clock);
	if (!is_still_held)
		o->owner = 0;
	__bp_unlock_checker(lock);
}
