/* Finding the site of an access; see shadow.h. The table only grows, so it needs no lock. */
#ifndef SITE_H
#define SITE_H

#include "shadow.h"

/* The table's first entries hold its buckets. */
enum { SITE_BUCKET_BITS = 16, FIRST_SITE = (sizeof(uint32_t) << SITE_BUCKET_BITS) / sizeof(struct site) };

static inline list_id callers_at(struct origin from)
{
	list_id callers;

	if (!from.pc)
		return __bp_callers_of(from.frame);
	return recall_callers(((uintptr_t *)from.frame)[-2], &callers) ? callers : __bp_callers_of_caller(from.frame);
}

static __attribute__((noinline)) uint32_t add_site(uint32_t *bucket, uint32_t pc, list_id callers, list_id locks)
{
	static uint32_t used = FIRST_SITE;

	if (__atomic_load_n(&used, __ATOMIC_RELAXED) >= SITES)
		return 0;
	uint32_t id = __atomic_fetch_add(&used, 1, __ATOMIC_RELAXED);
	if (id >= SITES)
		return 0;
	sites[id] = (struct site){ pc, callers, locks, 0 };
	while (!SWAP_IF(bucket, &sites[id].next, id))
		;
	return id;
}

static inline uint32_t site_at(struct origin from)
{
	list_id callers = callers_at(from), locks = held_list();
	uint64_t hash = (from.pc + ((uint64_t)callers << 16) + ((uint64_t)locks << 36)) * 0x9e3779b97f4a7c15;
	uint32_t *bucket = (uint32_t *)sites + (hash >> (64 - SITE_BUCKET_BITS));

	for (uint32_t id = *(volatile uint32_t *)bucket; id; id = sites[id].next)
		if (sites[id].pc == from.pc && sites[id].callers == callers && sites[id].locks == locks)
			return id;
	return add_site(bucket, from.pc, callers, locks);
}

#endif
