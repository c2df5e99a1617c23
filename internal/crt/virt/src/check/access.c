/* The hooks that gcc's -fsanitize=thread calls before each plain access. */
#include "memory.h"
#include "schedule.h"

__BP_INLINE void access(void *address, size_t size, int is_write)
{
	schedule_point((uintptr_t)address, is_write);
	check_memory((uintptr_t)address, size, is_write);
}

static void access_range(void *address, size_t size, int is_write)
{
	schedule_point((uintptr_t)address, is_write);
	__bp_check_memory_range((uintptr_t)address, size, is_write);
	__bp_race_range((uintptr_t)address, size, is_write);
}

#define HOOKS(size) \
	void __tsan_read##size(void *address) { access(address, size, 0); } \
	void __tsan_write##size(void *address) { access(address, size, 1); }

HOOKS(1)
HOOKS(2)
HOOKS(4)
HOOKS(8)
HOOKS(16)

void __tsan_read_range(void *address, size_t size)
{
	access_range(address, size, 0);
}

void __tsan_write_range(void *address, size_t size)
{
	access_range(address, size, 1);
}

/* A destructor stores its class's table even if the object has it already. Only a change counts as a write. */
void __tsan_vptr_update(void **address, void *table)
{
	access(address, sizeof *address, 0);
	if (*address != table)
		access(address, sizeof *address, 1);
}

void __tsan_func_entry(void *caller)
{
	(void)caller;
}

void __tsan_func_exit(void *unused)
{
	(void)unused;
}

void __tsan_init(void)
{
}
