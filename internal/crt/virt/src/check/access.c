/* The hooks that gcc's -fsanitize=thread calls before each plain access. internal/cc/access.inc stands in for the busy ones. */
#include "record.h"

/* Every check of an access. */
static inline void check_inline(uintptr_t address, size_t size, int is_write, struct origin from)
{
	schedule_point(address, is_write);
	check_memory(address, size, is_write);
	if (size)
		record_range(address, size, is_write, from, &(cell){ 0 });
}

static BUSY(4096) __attribute__((noinline)) void check_access(uintptr_t address, size_t size, int is_write, struct origin from)
{
	check_inline(address, size, is_write, from);
}

/* check_access for its own caller. Objects from earlier releases call it from their copies of access.inc. */
BUSY(4096) __attribute__((noinline)) void __bp_check_access(uintptr_t address, size_t size, int is_write)
{
	check_inline(address, size, is_write, CALLER);
}

/*
 * The next two functions share a page, and keep no frame pointer. So each call that
 * they make must be a tail call, whose callee then has the program for its caller.
 */
#define FRAMELESS __attribute__((noinline, section(".text.new_access"), optimize("optimize-sibling-calls", "omit-frame-pointer")))

/* The rest of __bp_check_new_access. It is apart since it needs more registers. */
static BUSY(4096) FRAMELESS void record_new(uintptr_t address, size_t size, cell access, list_id callers)
{
	if (hint_shows(address & -8, access))
		return;
	uint32_t site = find_site((uintptr_t)__builtin_return_address(0), callers, __bp_stored_held);
	if (LIKELY(site))
		record(address, size, address & -8, access | (cell)site << SITE_SHIFT);
	else
		__bp_check_access(address, size, (access & IS_WRITE) != 0);
}

/*
 * access.inc calls this for an access that it has not found in the shadow. It passes the access as a cell, and the program's
 * frame pointer. The cell has the task's epoch, unless the run has a seed or the access spans two words.
 * Whatever is unusual goes to __bp_check_access. That includes a list of held locks that is STALE_LIST, which no site has.
 */
BUSY(1024) FRAMELESS void __bp_check_new_access(uintptr_t address, size_t size, cell access, uintptr_t frame)
{
	list_id callers;

	if (!LIKELY(epoch_of(access) == __bp_task->epoch && is_plainly_live(address, size) && has_shadow(address) && recall_callers(frame, &callers)))
		__bp_check_access(address, size, (access & IS_WRITE) != 0);
	else if (!renew_cell(address, size, access, (uintptr_t)__builtin_return_address(0), callers, __bp_stored_held))
		record_new(address, size, access, callers);
}

#define HOOKS(size) \
	void __tsan_read##size(void *address) { check_access((uintptr_t)address, size, 0, CALLER); } \
	void __tsan_write##size(void *address) { check_access((uintptr_t)address, size, 1, CALLER); }

HOOKS(1)
HOOKS(2)
HOOKS(4)
HOOKS(8)
HOOKS(16)

void __tsan_read_range(void *address, size_t size)
{
	check_access((uintptr_t)address, size, 0, CALLER);
}

void __tsan_write_range(void *address, size_t size)
{
	check_access((uintptr_t)address, size, 1, CALLER);
}

/* A destructor stores its class's table even if the object has it already. Only a change counts as a write. */
void __tsan_vptr_update(void **address, void *table)
{
	check_memory((uintptr_t)address, sizeof *address, 1);
	check_access((uintptr_t)address, sizeof *address, *address != table, CALLER);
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
