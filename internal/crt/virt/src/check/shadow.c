/* The shadow's memory: where each stack's lies, further rows, and forgetting; see shadow.h. */
#include "compare.h"

long __bp_window_offsets[WINDOWS], __bp_quick_offsets[WINDOWS];

/* For each window, how far below its end the lowest span with either begins. */
static uint32_t depths[WINDOWS];

static void note(char *flag, uintptr_t address)
{
	if (*flag)
		return;
	*flag = 1;
	if (address >= STACKS)
		__asm__ volatile("amomaxu.w zero, %1, %0" : "+A"(depths[address >> 32]) : "r"((int)-(address & -SPAN)));
}

void __bp_note_cells(uintptr_t address)
{
	note(&span_of(address)->has_cells, address);
}

void __bp_note_object(uintptr_t address)
{
	if (has_shadow(address))
		note(&span_of(address)->has_objects, address);
}

/* Further rows, which take at most 32 MiB. The checker's lock guards these. A free one has the number of the next. */
enum { ROWS = 1 << 20 };
static uint32_t rows_used = 1, free_rows;

static cell link_to(uint32_t number)
{
	return (cell)LINK << 32 | number;
}

int __bp_add_row(cell *row)
{
	if (!__atomic_load_n(&free_rows, __ATOMIC_RELAXED) && __atomic_load_n(&rows_used, __ATOMIC_RELAXED) == ROWS)
		return 0;
	unsigned long lock = lock_checker();
	cell moved;
	while (epoch_of(moved = read_cell(&row[CELLS - 1])) == LINK)
		row = linked_row(moved);
	if (moved && (free_rows || rows_used < ROWS)) {
		cell link = link_to(free_rows ? free_rows : rows_used++), *added = linked_row(link);
		if (free_rows)
			free_rows = added[0];
		do
			added[0] = moved;
		while (!SWAP_IF(&row[CELLS - 1], &moved, link));
	}
	unlock_checker(lock);
	return 1;
}

/* Takes and releases the checker's lock. */
static RARE void free_rows_from(cell link)
{
	unsigned long lock = lock_checker();

	while (epoch_of(link) == LINK) {
		cell *row = linked_row(link), next = row[CELLS - 1];
		row[0] = free_rows;
		row[1] = row[2] = row[3] = 0;
		free_rows = link;
		link = next;
	}
	unlock_checker(lock);
}

/* Forgets the words from start to end, which lie in one span. If they are being freed, that is first compared with them. */
static void forget_words(uintptr_t start, uintptr_t end, uintptr_t freed, size_t size)
{
	cell *row = row_of(start), earlier;

	for (uintptr_t word = start; word < end; word += 8, row += CELLS) {
		if (!row[0])
			continue;
		if (freed && (earlier = compare(row, (cell)__bp_task->epoch << 32 | IS_WRITE | BYTES, 0)))
			__bp_report_race(word, IS_WRITE | BYTES, earlier, "frees", freed, size);
		cell last = row[CELLS - 1];
		row[0] = row[1] = row[2] = row[3] = 0;
		if (epoch_of(last) == LINK)
			free_rows_from(last);
	}
}

static void forget(uintptr_t address, size_t size, int is_freed)
{
	for (uintptr_t start = address & -8, end = address + size, next; start < end; start = next) {
		struct span *span = span_of(start);
		next = (start | (SPAN - 1)) + 1;
		next = next < end ? next : end;
		if (span->has_cells)
			forget_words(start, next, is_freed ? address : 0, size);
		if (span->has_objects)
			__bp_forget_objects(start, next);
		if (next - start == SPAN && (span->has_cells || span->has_objects))
			*span = (struct span){ 0, 0 };
	}
}

BUSY(512) void __bp_race_free(uintptr_t address, size_t size)
{
	forget(address, size, 1);
}

void __bp_race_forget(uintptr_t address, size_t size)
{
	forget(address, size, 0);
}

/* From image.ld: the variables that are declared BP_RACY. */
extern char __bp_racy_start[], __bp_racy_end[];

static long bus_address(uintptr_t address)
{
	return __bp_jump(__BP_OP_BUS_ADDRESS, 3, address, 0, 0, 0, 0, 0).__a0;
}

/* The program and all stacks lie within 8 GiB of the bus, so the shadow follows their order there. A slot keeps its stack for good. */
void __bp_begin_shadow(int is_first_task)
{
	uintptr_t here = (uintptr_t)__builtin_thread_pointer(), window = here >> 32;

	if (!__bp_window_offsets[window])
		__bp_window_offsets[window] = bus_address(here) - bus_address(__BP_PROGRAM_BASE) + __BP_PROGRAM_BASE - here;
	__bp_quick_offsets[window] = __bp_window_offsets[window];
	if (depths[window]) {
		uintptr_t lowest = ((window + 1) << 32) - depths[window], top = ((uintptr_t)__bp_self | (SPAN - 1)) + 1;
		depths[window] = 0;
		if (lowest < top)
			__bp_race_forget(lowest, top - lowest);
	}
	if (is_first_task)
		__bp_check_excuse(__bp_racy_start, __bp_racy_end - __bp_racy_start);
}
