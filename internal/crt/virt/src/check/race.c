/* Recording each access in the shadow, and comparing it with those that are there; see shadow.h. None of this takes a lock, but to add a row. */
#include "memory.h"
#include "site.h"

__thread cell __bp_epoch_cell;

static inline int is_access(cell c)
{
	return epoch_of(c) >= EPOCHS_IN_RUN;
}

/* Whether every access that conflicts with b also conflicts with a. */
static inline int covers(cell a, cell b)
{
	return !(b & ~a & (BYTES | IS_WRITE)) && !(a & ~b & IS_ATOMIC);
}

static inline int conflicts(cell a, cell b)
{
	return a & b & BYTES && (a | b) & IS_WRITE && !(a & b & IS_ATOMIC);
}

/* Whether whatever would race with an earlier access would also race with the running task's present one. */
static inline int supersedes(cell present, cell earlier)
{
	return is_access(earlier) && covers(present, earlier) && is_ordered(earlier);
}

/* Compare-and-swap, with no fence beside it. */
static inline int swap_cell(cell *at, cell from, cell to)
{
	return __bp_change_holder((struct __bp_lock *)at, from, to);
}

/* Where the running task last found its own cells among those of many others, so that it need not search again. */
static __thread struct hint {
	uintptr_t not_word; /* inverted, or the search for leaks would take it for a pointer */
	const cell *at;
} hints[8];

static inline int is_recorded(cell c, cell access)
{
	return epoch_of(c) == epoch_of(access) && covers(c, access);
}

/* Once the rows have run out, an access takes the place of another, and of a read if there is one. */
static __attribute__((noinline)) cell *victim_in(cell *row)
{
	cell *at, value, *victim = row;

	EACH_CELL(at, value, row)
		if (is_access(value) && (!(value & IS_WRITE) || read_cell(victim) & IS_WRITE || !is_access(read_cell(victim))))
			victim = at;
	return victim;
}

/* Returns the latest access that races with the running task's, or 0. With tidy it also frees the cells that this one supersedes. */
static inline cell compare(cell *row, cell access, int tidy)
{
	cell *at, value, racing = 0;

	EACH_CELL(at, value, row) {
		if (epoch_of(value) == epoch_of(access))
			continue;
		if (conflicts(access, value) && is_access(value) && !is_ordered(value))
			racing = value > racing ? value : racing;
		else if (tidy && supersedes(access, value))
			swap_cell(at, value, (cell)VACANT << 32);
	}
	return racing;
}

/* An access at the same site in the same epoch only adds its bytes. Any other takes a cell that it supersedes, or else a free one. *site is 0 until it is needed. */
__BP_INLINE cell record(uintptr_t word, cell access, struct origin from, cell *site)
{
	struct task *self = __bp_task;
	struct hint *hint = &hints[word / 8 % 8];
	cell *row = row_of(word);

	access |= (cell)self->epoch << 32;
	if (epoch_of(read_cell(&row[CELLS - 1])) == LINK && hint->not_word == ~word && is_recorded(read_cell(hint->at), access))
		return 0;
	for (;;) {
		cell *at, value, *place = NULL, old = 0;
		int merges = 0;

		EACH_CELL(at, value, row) {
			if (epoch_of(value) == epoch_of(access)) {
				if (covers(value, access)) {
					*hint = (struct hint){ ~word, at };
					return 0;
				}
				if (!((value ^ access) & (IS_WRITE | IS_ATOMIC))) {
					*site = *site ? *site : (cell)site_at(from) << SITE_SHIFT;
					if ((value ^ (access | *site)) <= BYTES)
						place = at, old = value, merges = 1;
				}
			} else if (epoch_of(value) == EXCUSED && !(access & ~value & BYTES)) {
				return 0;
			}
			if (!place && (epoch_of(value) == VACANT || supersedes(access, value)))
				place = at, old = value;
		}
		if (!place && !(place = at)) {
			if (__bp_add_row(row))
				continue;
			if (epoch_of(old = read_cell(place = victim_in(row))) == LINK)
				continue;
		}
		if (place == row && !old)
			__bp_note_cells(word);
		*site = *site ? *site : (cell)site_at(from) << SITE_SHIFT;
		cell stored = access | *site | (merges ? old : 0);
		self->last_access = self->epoch;
		if (swap_cell(place, old, stored))
			return compare(row, merges && (stored & BYTES) == BYTES ? stored : access, merges);
	}
}

cell __bp_record(uintptr_t word, cell access, struct origin from)
{
	return record(word, access, from, &(cell){ 0 });
}

cell __bp_race_with_write(uintptr_t word)
{
	return compare(row_of(word), (cell)__bp_task->epoch << 32 | IS_WRITE | BYTES, 0);
}

static inline const char *verb_for(int is_write)
{
	return is_write ? "writes" : "reads";
}

/* The bits of those bytes of a word that lie from start to end. */
static inline cell bytes_in(uintptr_t word, uintptr_t start, uintptr_t end)
{
	return (start > word ? BYTES << (start - word) & BYTES : BYTES) & (end < word + 8 ? BYTES >> (word + 8 - end) : BYTES);
}

/* Below the program lie only the devices' registers. */
__attribute__((flatten)) void __bp_record_range(uintptr_t address, size_t size, int is_write, struct origin from)
{
	cell site = 0;

	if (address < __BP_PROGRAM_BASE && is_write)
		__bp_check_release(&__bp_devices);
	for (uintptr_t word = address & -8, end = address + size; size && word < end && has_shadow(word); word += 8) {
		cell access = bytes_in(word, address, end) | (is_write ? IS_WRITE : 0), earlier = record(word, access, from, &site);
		if (earlier)
			__bp_report_race(word, access, earlier, verb_for(is_write), address, size);
	}
}

void __bp_race_range(uintptr_t address, size_t size, int is_write)
{
	__bp_record_range(address, size, is_write, (struct origin){ 0, CALLER.frame });
}

/* internal/cc/access.inc calls this in the place of gcc's hooks for up to 8 bytes. It lies within one page, which QEMU runs faster. */
__attribute__((flatten, aligned(4096))) void __bp_check_access(uintptr_t address, size_t size, int is_write)
{
	cell bytes = ((1UL << size) - 1) << address % 8, access = bytes | (is_write ? IS_WRITE : 0), earlier;

	schedule_point(address, is_write);
	check_memory(address, size, is_write);
	if (__BP_UNLIKELY(bytes > BYTES || !has_shadow(address)))
		__bp_record_range(address, size, is_write, CALLER);
	else if (__BP_UNLIKELY(earlier = record(address & -8, access, CALLER, &(cell){ 0 })))
		__bp_report_race(address & -8, access, earlier, verb_for(is_write), address, size);
}

void __bp_check_excuse(const volatile void *object, unsigned long size)
{
	for (uintptr_t start = (uintptr_t)object, word = start & -8; size && word < start + size && has_shadow(word); word += 8) {
		__bp_note_cells(word);
		for (cell *row = row_of(word), *at, value;;) {
			EACH_CELL(at, value, row)
				if (!is_access(value))
					break;
			if (!at && __bp_add_row(row))
				continue;
			at = at ? at : victim_in(row);
			cell old = read_cell(at), mark = (cell)EXCUSED << 32 | bytes_in(word, start, start + size);
			if (epoch_of(old) != LINK && swap_cell(at, old, epoch_of(old) == EXCUSED ? old | mark : mark))
				break;
		}
	}
}
