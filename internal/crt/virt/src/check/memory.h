/* Whether an access is to live memory. */
#ifndef MEMORY_H
#define MEMORY_H

#include "check.h"

/* For up to 16 bytes. */
static inline void check_memory(uintptr_t address, size_t size, int is_write)
{
	(void)address, (void)size, (void)is_write;
}

static inline void __bp_check_memory_range(uintptr_t address, size_t size, int is_write)
{
	(void)address, (void)size, (void)is_write;
}

#endif
