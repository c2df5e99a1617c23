/* Data races. */
#include "check.h"

void __bp_race_range(uintptr_t address, size_t size, int is_write)
{
	(void)address, (void)size, (void)is_write;
}

void __bp_race_free(uintptr_t address, size_t size)
{
	(void)address, (void)size;
}

void __bp_race_forget(uintptr_t address, size_t size)
{
	(void)address, (void)size;
}
