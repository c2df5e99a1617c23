/* The hooks that gcc's -fsanitize=thread calls before each plain access. internal/cc/access.inc stands in for the busy ones. */
#include "memory.h"
#include "shadow.h"

static void access(void *address, size_t size, int is_write, struct origin from)
{
	schedule_point((uintptr_t)address, is_write);
	check_memory((uintptr_t)address, size, is_write);
	__bp_record_range((uintptr_t)address, size, is_write, from);
}

#define HOOKS(size) \
	void __tsan_read##size(void *address) { access(address, size, 0, CALLER); } \
	void __tsan_write##size(void *address) { access(address, size, 1, CALLER); }

HOOKS(1)
HOOKS(2)
HOOKS(4)
HOOKS(8)
HOOKS(16)

void __tsan_read_range(void *address, size_t size)
{
	access(address, size, 0, CALLER);
}

void __tsan_write_range(void *address, size_t size)
{
	access(address, size, 1, CALLER);
}

/* A destructor stores its class's table even if the object has it already. Only a change counts as a write. */
void __tsan_vptr_update(void **address, void *table)
{
	check_memory((uintptr_t)address, sizeof *address, 1);
	access(address, sizeof *address, *address != table, CALLER);
}

/* A leaf keeps its caller's frame pointer elsewhere, so this is a call. */
static __attribute__((noipa)) uintptr_t frame_before(uintptr_t frame)
{
	return ((uintptr_t *)frame)[-2];
}

void __tsan_func_entry(void *caller)
{
	(void)caller;
	*entry_for_frame(frame_before(CALLER.frame)) = 0;
}

void __tsan_func_exit(void *unused)
{
	(void)unused;
}

void __tsan_init(void)
{
}
