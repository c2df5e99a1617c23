/* The slow half of the test of an access, and the findings about memory. */
#include "memory.h"
#include <stdio.h>

_Static_assert(__BP_HEAP_SHADOW - MEMORY_AREA < GIB / 2 && __BP_STORED_STACKS == TABLE(STACK_TABLE), "the host reads these where abi has them");

const struct __bp_local *__bp_stack_locals[__BP_SLOTS];

/* An address that is further than this from every block is not blamed on one. */
enum { NEAR = 1 << 20 };

/* The first byte from start on that is not in use, or end if there is none before that. */
static uintptr_t first_dead_byte(uintptr_t start, uintptr_t end)
{
	typedef uint64_t __attribute__((may_alias)) eight_granules;
	uintptr_t granule = start & -(uintptr_t)GRANULE;

	while (granule < end && !*heap_shadow(granule)) {
		granule += GRANULE;
		while (granule % (8 * GRANULE) == 0 && granule + 8 * GRANULE <= end && !*(eight_granules *)heap_shadow(granule))
			granule += 8 * GRANULE;
	}
	if (granule >= end)
		return end;
	uintptr_t dead = granule + (*heap_shadow(granule) < GRANULE ? GRANULE - *heap_shadow(granule) : 0);
	return dead < start ? start : dead < end ? dead : end;
}

/* The end of a range, or of the program's memory if that comes first: what lies beyond faults by itself. */
static uintptr_t end_in_program(uintptr_t start, size_t size)
{
	return size < __BP_PROGRAM_END - start ? start + size : __BP_PROGRAM_END;
}

int __bp_is_live_span(uintptr_t start, size_t size)
{
	uintptr_t end = end_in_program(start, size);

	return first_dead_byte(start, end) == end;
}

/* The last block that starts at or before an address, if no more than NEAR bytes that are in no block lie between. */
static struct __bp_block_header *block_before(uintptr_t address)
{
	size_t gap = 0;

	for (uintptr_t start = address & -(uintptr_t)GRANULE; is_in_heap(start - 1) && gap <= NEAR; start -= GRANULE) {
		if (*heap_shadow(start - 1) == __BP_SHADOW_HEADER)
			return header_of(start);
		if (*heap_shadow(start - 1) == __BP_SHADOW_UNUSED)
			gap += GRANULE;
	}
	return NULL;
}

/* The first block that starts after an address, and within distance of it. */
static struct __bp_block_header *block_after(uintptr_t address, size_t distance)
{
	for (uintptr_t start = (address | (GRANULE - 1)) + 1; is_in_heap(start) && start - address <= distance; start += GRANULE)
		if (*heap_shadow(start - 1) == __BP_SHADOW_HEADER)
			return header_of(start);
	return NULL;
}

static int holds(const struct __bp_block_header *h, uintptr_t address)
{
	return h && (address - start_of(h) < h->__size || address == start_of(h));
}

/* The block, in use or in quarantine, that holds an address; or null. */
static struct __bp_block_header *block_at(uintptr_t address)
{
	struct __bp_block_header *h = block_before(address);

	return holds(h, address) ? h : NULL;
}

int __bp_find_block(uintptr_t address, struct block_info *info)
{
	const struct __bp_block_header *h = block_at(address);

	if (h)
		*info = (struct block_info){ start_of(h), h->__size, h->__allocated_by, h->__allocated_at };
	return h != NULL;
}

/* The block that an access to a dead byte was most likely meant for, or null. Of two neighbours that is one in use, or else the nearer. */
static struct __bp_block_header *block_meant(uintptr_t dead)
{
	struct __bp_block_header *before = block_before(dead);

	if (holds(before, dead))
		return before;
	if (*heap_shadow(dead) == __BP_SHADOW_FREED) /* its block has left the quarantine */
		return NULL;
	size_t past = before ? dead - start_of(before) - before->__size : NEAR;
	struct __bp_block_header *after = block_after(dead, NEAR);
	if (before && after && !before->__freed_by != !after->__freed_by && past < 256 && start_of(after) - dead < 256)
		return before->__freed_by ? after : before;
	return after && start_of(after) - dead <= past ? after : before;
}

static const char *bytes(size_t count)
{
	return count == 1 ? "byte" : "bytes";
}

/* Ends a finding that has been begun: with what the running task does, and who freed and who allocated a block, if there is one. */
__attribute__((noreturn)) static void end_finding(const char *deed, uintptr_t address, const struct __bp_block_header *h)
{
	__bp_add_part(__bp_self->__self, __bp_current_stack(), "{task} %s %#lx", deed, address);
	if (h && h->__freed_by)
		__bp_add_part(h->__freed_by, h->__freed_at, "{task} freed the block");
	if (h)
		__bp_add_part(h->__allocated_by, h->__allocated_at, "{task} allocated the block");
	__bp_end_finding();
}

/* Begins the finding about an access to the heap, which is in words. Returns the block that it concerns, or null. */
static const struct __bp_block_header *begin_heap_finding(const char *access, uintptr_t start, size_t size)
{
	uintptr_t dead = first_dead_byte(start, end_in_program(start, size));
	const struct __bp_block_header *h = block_meant(dead);

	if (h)
		__bp_begin_finding("%s: %s at offset %ld of a %sheap block of %u %s", h->__freed_by ? "use after free" : dead < start_of(h) ? "heap underrun" : "heap overrun",
				   access, (long)(start - start_of(h)), h->__freed_by ? "freed " : "", h->__size, bytes(h->__size));
	else if (*heap_shadow(dead) == __BP_SHADOW_FREED)
		__bp_begin_finding("use after free: %s in a heap block that was freed too long ago to say by whom", access);
	else
		__bp_begin_finding("bad pointer: %s in the heap, but in no block", access);
	return h;
}

/* owner is the finished task on whose stack the range lies, or 0 if that is in the heap. */
__attribute__((noreturn, noinline)) static void report_access(uintptr_t start, size_t size, int is_write, const char *function, bp_task owner)
{
	const char *deed = is_write ? "writes to" : "reads from";
	char access[80];

	snprintf(access, sizeof access, "a %s of %zu %s%s%s", is_write ? "write" : "read", size, bytes(size), function ? " by " : "", function ? function : "");
	if (!owner)
		end_finding(deed, start, begin_heap_finding(access, start, size));
	__bp_begin_finding("dangling pointer: %s in the stack of a process that has finished", access);
	__bp_add_part(__bp_self->__self, __bp_current_stack(), "{task} %s %#lx", deed, start);
	__bp_add_part(owner, 0, "the stack was that of {task}");
	__bp_end_finding();
}

void __bp_check_memory(uintptr_t start, size_t size, int is_write, const char *function)
{
	const struct __bp_local *owner;

	if (is_in_program(start)) {
		if (!__bp_is_live_span(start, size))
			report_access(start, size, is_write, function, 0);
	} else if ((owner = finished_owner(start))) {
		report_access(start, size, is_write, function, owner->__self);
	}
}

void __bp_report_bad_free(const char *function, uintptr_t pointer)
{
	const struct __bp_block_header *h = block_at(pointer);

	if (h && pointer == start_of(h))
		__bp_begin_finding("double free: %s was given a freed heap block of %u %s", function, h->__size, bytes(h->__size));
	else if (h)
		__bp_begin_finding("bad free: %s was given a pointer to offset %lu of a heap block of %u %s, not to its start", function,
				   pointer - start_of(h), h->__size, bytes(h->__size));
	else if (is_in_heap(pointer) && *heap_shadow(pointer) == __BP_SHADOW_FREED)
		__bp_begin_finding("double free: %s was given a heap block that was freed too long ago to say by whom", function);
	else
		__bp_begin_finding("bad free: %s was given a pointer that did not come from malloc", function);
	end_finding("frees", pointer, h);
}
