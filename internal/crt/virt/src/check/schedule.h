/* The points at which a seeded schedule may switch; see schedule.c. */
#ifndef SCHEDULE_H
#define SCHEDULE_H

#include "check.h"

enum point { PLAIN_READ, PLAIN_WRITE, ATOMIC_READ, ATOMIC_WRITE, SYNCHRONIZATION };

/* Null unless the run has a seed. */
extern const struct strategy *__bp_strategy;
void __bp_reach_point(uintptr_t address, enum point);
void __bp_reach_call(long op, long first_argument);

/* These come before a plain access and before an atomic operation. The caller does not hold the checker's lock. */
static inline void schedule_point(uintptr_t address, int is_write)
{
	if (__BP_UNLIKELY(__bp_strategy))
		__bp_reach_point(address, is_write ? PLAIN_WRITE : PLAIN_READ);
}

static inline void schedule_atomic(uintptr_t address, int is_write)
{
	if (__BP_UNLIKELY(__bp_strategy))
		__bp_reach_point(address, is_write ? ATOMIC_WRITE : ATOMIC_READ);
}

/* Comes before a kernel call. Only one that synchronizes with other tasks is a point. */
static inline void schedule_call(long op, long first_argument)
{
	if (__BP_UNLIKELY(__bp_strategy))
		__bp_reach_call(op, first_argument);
}

/* Whether the running task must come to schedule_point even for an access that it has made since it last synchronized. */
static inline int wants_every_access(void)
{
	return __bp_strategy != NULL;
}

#endif
