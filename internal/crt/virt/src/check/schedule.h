/* The points at which a seeded schedule may switch. */
#ifndef SCHEDULE_H
#define SCHEDULE_H

#include "check.h"

/* Comes before an access, or an atomic operation. */
static inline void schedule_point(uintptr_t address, int is_write)
{
	(void)address, (void)is_write;
}

/* Whether the running task must come to schedule_point even for an access that it has made since it last synchronized. */
static inline int wants_every_access(void)
{
	return 0;
}

#endif
