/*
 * The shadow, which holds the accesses to each word of eight bytes that a later one may race with.
 * internal/cc/access.inc reads it too, and so has the same layout.
 */
#ifndef SHADOW_H
#define SHADOW_H

#include "happens.h"
#include "memory.h"
#include "schedule.h"

/* A cell is one access: its epoch in the upper half, then its site, its kind, and a bit for each byte of the word. */
typedef uint64_t cell;
enum { BYTES = 0xff, IS_WRITE = 1 << 8, IS_ATOMIC = 1 << 9, SITE_SHIFT = 10, SITES = 1 << 22 };

static inline epoch_t epoch_of(cell c)
{
	return c >> 32;
}

static inline uint32_t site_of(cell c)
{
	return (uint32_t)c >> SITE_SHIFT;
}

/* These stand in the place of the epoch in a cell that is no access. */
enum {
	VACANT = 1, /* it may be used again */
	EXCUSED,    /* its bytes are marked as racing on purpose */
	LINK,       /* its lower half is the number of a further row */
};

/*
 * A word has a row of cells, whose last may link to another. They are filled in order, so a zero ends the search.
 * They change by compare-and-swap. An access is stored before it is compared, so of two at once, one sees the other.
 */
enum { CELLS = 4 };

/* Each slot's stack has a window of 4 GiB from here on. The number for each window takes its addresses to 8 GiB that have a shadow. */
#define STACKS (1UL << 44)
enum { WINDOWS = 1 << 15 };
extern long __bp_window_offsets[WINDOWS];

/* The copy that access.inc reads. It drops a task that has finished, so that each later use of that task's stack is checked. */
extern long __bp_quick_offsets[WINDOWS];

static inline void check_every_use_of_stack(void)
{
	__bp_quick_offsets[(uintptr_t)__builtin_thread_pointer() >> 32] = 0;
}

static inline uintptr_t shadowed(uintptr_t address)
{
	return is_in_program(address) ? address : (address + __bp_window_offsets[address >> 32 & (WINDOWS - 1)]) & (8 * GIB - 1);
}

static inline int has_shadow(uintptr_t address)
{
	return is_in_program(address) || (address >> 32 < WINDOWS && __bp_window_offsets[address >> 32]);
}

static inline cell *row_of(uintptr_t address)
{
	return (cell *)RACE_SHADOW + shadowed(address) / 8 * CELLS;
}

static inline cell *linked_row(cell link)
{
	return (cell *)TABLE(SPILL_TABLE) + (uint32_t)link * (size_t)CELLS;
}

static inline cell read_cell(const cell *c)
{
	return *(const volatile cell *)c;
}

/* Runs a statement for each cell of a word but the links, with at its address and value what it holds. At the end, at is the first zero, or null. */
#define EACH_CELL(at, value, row) \
	for (at = (row); at && (value = read_cell(at)); \
	     at = epoch_of(value) == LINK ? linked_row(value) : (uintptr_t)(at + 1) % (CELLS * sizeof(cell)) ? at + 1 : NULL) \
		if (epoch_of(value) != LINK)

/* What each span of memory has, so that forgetting passes over the rest. A span's shadow is one page. */
enum { SPAN = 4096 / CELLS };

struct span {
	char has_cells, has_objects;
};

static inline struct span *span_of(uintptr_t address)
{
	return (struct span *)TABLE(TOUCHED_TABLE) + shadowed(address) / SPAN;
}

/* shadow.c */

/* Gives the running task's stack a shadow, with nothing in it. */
void __bp_begin_shadow(int is_first_task);
/* These say that a word is about to have its first cell, or a struct object. */
void __bp_note_cells(uintptr_t address);
void __bp_note_object(uintptr_t address);
/* Adds a row to a word whose cells are all in use. Returns 0 if there are no rows left. It takes the checker's lock. */
int __bp_add_row(cell *row);

/* race.c */

/* Where an access is made: the address after the program's call of a hook or a wrapper, and the callee's frame. Deeper in the library, pc is 0. */
struct origin {
	uintptr_t pc, frame;
};

#define CALLER ((struct origin){ (uintptr_t)__builtin_return_address(0), (uintptr_t)__builtin_frame_address(0) })

/* Records an access within one word, as a cell without an epoch or a site. Returns an earlier one that races with it, or 0. */
cell __bp_record(uintptr_t word, cell access, struct origin);

/* report.c: ends the run, unless the bytes are excused. verb says what the running task does to size bytes at address. */
void __bp_report_race(uintptr_t word, cell access, cell earlier, const char *verb, uintptr_t address, size_t size);

/* A site is the place of an access, its callers and the locks that were held. 0 is an unknown one. */
struct site {
	uint32_t pc;
	list_id callers, locks;
	uint32_t next;
};

#define sites ((struct site *)TABLE(SITE_TABLE))

#endif
