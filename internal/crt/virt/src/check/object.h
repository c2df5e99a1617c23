/* The clocks of locks, semaphores, atomic variables and the like, by their addresses. The caller holds the checker's lock. */
#ifndef OBJECT_H
#define OBJECT_H

#include "epoch.h"

/* An object's key is its address, with a kind from bit KIND_SHIFT on. */
enum { KIND_SHIFT = __BP_HELD_AS_SHIFT, OBJECT_BUCKETS = 1 << 20 };

struct object {
	struct object *next;
	unsigned long key;
	struct clock clock;
	bp_task owner; /* the holder of a lock, or the last to store to an atomic variable */
};

/* Neighbouring words have neighbouring buckets, so few pages of the table are touched. */
static inline struct object **bucket_of(uintptr_t address)
{
	return (struct object **)TABLE(OBJECT_TABLE) + address / 8 % OBJECT_BUCKETS;
}

static inline struct object *find_object(unsigned long key)
{
	struct object *o = *bucket_of(key);

	while (o && o->key != key)
		o = o->next;
	return o;
}

struct object *__bp_add_object(unsigned long key);

static inline struct object *make_object(unsigned long key)
{
	struct object *o = find_object(key);

	return o ? o : __bp_add_object(key);
}

static inline void acquire(unsigned long key)
{
	const struct object *o = find_object(key);

	if (o)
		join_clocks(&__bp_task->clock, &o->clock);
}

#endif
