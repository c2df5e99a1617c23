/* The finding of a data race. */
#include "compare.h"

/* Those bytes of a word on which two accesses race. The ordering is looked at again under the lock, which this takes and releases. */
static cell racing_bytes(uintptr_t word, cell access, cell earlier)
{
	unsigned long lock = lock_checker();
	cell bytes = is_ordered(earlier) ? 0 : access & earlier & BYTES, *at, value;

	EACH_CELL(at, value, row_of(word))
		if (epoch_of(value) == EXCUSED)
			bytes &= ~value;
	unlock_checker(lock);
	return bytes;
}

static void add_earlier(cell earlier)
{
	uint32_t id = site_of(earlier);
	struct site site = id ? sites[id] : (struct site){ 0, 0, 0, 0 };
	list_id stack = site.pc ? __bp_push_frame(site.pc, site.callers) : site.callers;
	struct __bp_finding_part *part = __bp_add_part(run_of(epoch_of(earlier))->task, stack, "before that, {task} %s it%s, %s",
						       earlier & IS_WRITE ? "wrote" : "read", earlier & IS_ATOMIC ? " atomically" : "",
						       id ? "{locks}" : "at a place that there was no room to keep");

	__bp_set_locks(part, site.locks);
}

void __bp_report_race(uintptr_t word, cell access, cell earlier, const char *verb, uintptr_t address, size_t size)
{
	cell bytes = racing_bytes(word, access, earlier);
	struct block_info block = { 0, 0, 0, 0 };

	/* A wild address near a stack has the shadow of another. Its access is about to fault. */
	if (!bytes || __bp_jump(__BP_OP_BUS_ADDRESS, 3, word, 1, 0, 0, 0, 0).__a0 < 0)
		return;
	/* A cell may stand for several accesses, and so may a range. Only a small access is known to be to one variable. */
	uintptr_t first = word + __builtin_ctzl(bytes);
	struct __bp_finding *f = __bp_begin_finding("data race on {object}");
	__bp_find_block(first, &block);
	f->__objects[0] = (struct __bp_finding_object){ first, size <= 8 && address == first ? (size_t)__builtin_popcountl(bytes) : 1, block.start, block.size };
	struct __bp_finding_part *part = __bp_add_part(__bp_self->__self, __bp_current_stack(), "{task} %s it%s, {locks}", verb, access & IS_ATOMIC ? " atomically" : "");
	__bp_set_locks(part, __bp_held_list());
	add_earlier(earlier);
	if (block.start)
		__bp_add_part(block.task, block.stack, "{task} allocated the block");
	__bp_end_finding();
}
