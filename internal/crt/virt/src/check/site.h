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

/* race.c. Returns 0 if the table is full. */
uint32_t __bp_add_site(uint32_t *bucket, uint32_t pc, list_id callers, list_id locks);

static inline uint32_t *site_bucket(uint32_t pc, list_id callers, list_id locks)
{
	uint64_t hash = (pc + ((uint64_t)callers << 16) + ((uint64_t)locks << 36)) * 0x9e3779b97f4a7c15;

	return (uint32_t *)sites + (hash >> (64 - SITE_BUCKET_BITS));
}

static inline int is_site(uint32_t id, uint32_t pc, list_id callers, list_id locks)
{
	return !((sites[id].pc ^ pc) | (sites[id].callers ^ callers) | (sites[id].locks ^ locks));
}

static inline uint32_t find_site(uint32_t pc, list_id callers, list_id locks)
{
	uint32_t id = *(volatile uint32_t *)site_bucket(pc, callers, locks);

	while (id && !LIKELY(is_site(id, pc, callers, locks)))
		id = sites[id].next;
	return id;
}

static inline uint32_t site_at(struct origin from)
{
	list_id callers = callers_at(from), locks = held_list();
	uint32_t id = find_site(from.pc, callers, locks);

	return id ? id : __bp_add_site(site_bucket(from.pc, callers, locks), from.pc, callers, locks);
}

#endif
