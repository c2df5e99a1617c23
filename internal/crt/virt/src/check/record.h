/* Recording the running task's access in the shadow, and finding what it races with; see shadow.h. None of this takes a lock, but to add a row. */
#ifndef RECORD_H
#define RECORD_H

#include "compare.h"
#include "site.h"

/* Where the running task last found its own cells among those of many others, so that it need not search again. */
struct hint {
	uintptr_t not_word; /* inverted, or the search for leaks would take it for a pointer */
	const cell *at;
};

enum { HINTS = 8 };
extern __thread struct hint __bp_hints[HINTS];

static inline struct hint *hint_for(uintptr_t word)
{
	return &__bp_hints[word / 8 % HINTS];
}

static inline int hint_shows(uintptr_t word, cell access)
{
	const struct hint *hint = hint_for(word);

	return __BP_UNLIKELY(epoch_of(read_cell(&row_of(word)[CELLS - 1])) == LINK) && hint->not_word == ~word && is_recorded(read_cell(hint->at), access);
}

/* Whether the running task is known to have made such an access in this epoch. It is the test of access.inc, and then the hint. */
static inline int has_recorded(uintptr_t word, cell access)
{
	const cell *row = row_of(word);

#pragma GCC unroll 4
	for (int i = 0; i < CELLS; i++)
		if (is_recorded(read_cell(&row[i]), access))
			return 1;
	return hint_shows(word, access);
}

/* Whether an access only adds its bytes to a cell, since that has the same epoch, site and kind. */
static inline int merges(cell access, cell c)
{
	return (access ^ c) <= BYTES;
}

/* Stores an access in a cell, unless that is no longer old. */
static inline int store(cell *place, cell old, cell access)
{
	__bp_task->last_access = epoch_of(access);
	return swap_cell(place, old, access | (old & -(cell)merges(access, old)));
}

/*
 * race.c. In both, the access has its epoch and its site, and is a part of one to size bytes at address. Both report any race.
 * The first records it. The second compares it with the others, once it has been stored in the place of the cell old.
 */
void __bp_record_in_any_row(uintptr_t address, size_t size, uintptr_t word, cell access);
void __bp_compare_stored(uintptr_t address, size_t size, uintptr_t word, cell access, cell old);

/*
 * Does what __bp_record_in_any_row does, and leaves to it a row that has a link, a mark, a race or no room.
 * It compares as it looks for a place, and so need not do it again unless another cell has changed meanwhile.
 */
static inline void record(uintptr_t address, size_t size, uintptr_t word, cell access)
{
	cell *row = row_of(word), *place = NULL, old = 0, seen[CELLS] = { 0 };

#pragma GCC unroll 4
	for (int i = 0; i < CELLS; i++) {
		cell c = seen[i] = read_cell(&row[i]);
		int takes;

		if (LIKELY(share_run(c, access))) {
			takes = __BP_UNLIKELY(epoch_of(c) == epoch_of(access)) ? merges(access, c) : !place && covers(access, c);
		} else if (!c) {
			if (!place && (i || span_of(word)->has_cells))
				place = &row[i];
			break;
		} else if (!is_access(c)) {
			if (epoch_of(c) != VACANT)
				goto general;
			takes = !place;
		} else if (is_ordered(c)) {
			takes = !place && covers(access, c);
		} else if (conflicts(access, c)) {
			goto general;
		} else {
			takes = 0;
		}
		if (takes)
			place = &row[i], old = c;
	}
	if (LIKELY(place && store(place, old, access))) {
		int changed = 0;
#pragma GCC unroll 4
		for (int i = 0; i < CELLS; i++)
			changed += read_cell(&row[i]) != seen[i];
		if (__BP_UNLIKELY((changed != 1) | merges(access, old)))
			__bp_compare_stored(address, size, word, access, old);
		return;
	}
general:
	__bp_record_in_any_row(address, size, word, access);
}

/* Nonzero unless a cell is free or from the run of an access. A product needs no branch. */
static inline cell foreign_bits(cell c, cell access)
{
	return epoch_of(c) / (VACANT + 1) * (cell)(epoch_of(c ^ access) / EPOCHS_IN_RUN);
}

/*
 * The commonest case of record: the task made the very same access a few epochs ago, so its cell needs only the new epoch.
 * The access has no site yet. Returns 0, and changes nothing, in any other case.
 */
static inline int renew_cell(uintptr_t address, size_t size, cell access, uint32_t pc, list_id callers, list_id locks)
{
	const cell run_kind_and_bytes = (cell)-EPOCHS_IN_RUN << 32 | ((1 << SITE_SHIFT) - 1);
	cell *row = row_of(address), *place = row, old, foreign = 0;

#pragma GCC unroll 4
	while (((old = read_cell(place)) ^ access) & run_kind_and_bytes)
		if (++place == row + CELLS)
			return 0;
	access |= (uint32_t)old;
	if (!LIKELY(is_site(site_of(old), pc, callers, locks) && store(place, old, access)))
		return 0;
#pragma GCC unroll 4
	for (int i = 0; i < CELLS; i++)
		foreign |= foreign_bits(read_cell(&row[i]), access);
	if (__BP_UNLIKELY(foreign))
		__bp_compare_stored(address, size, address & -8, access, old);
	return 1;
}

static inline cell with_epoch(cell access)
{
	return (cell)__bp_task->epoch << 32 | access;
}

/* The bits of those bytes of a word that lie from start to end. */
static inline cell bytes_in(uintptr_t word, uintptr_t start, uintptr_t end)
{
	return (start > word ? BYTES << (start - word) & BYTES : BYTES) & (end < word + 8 ? BYTES >> (word + 8 - end) : BYTES);
}

/* Records an access to one or more bytes, and reports any race. *site is 0 until it is needed. */
static inline void record_range(uintptr_t address, size_t size, int is_write, struct origin from, cell *site)
{
	if (address < __BP_PROGRAM_BASE && is_write) /* only the devices' registers lie there */
		__bp_check_release(&__bp_devices);
	for (uintptr_t word = address & -8, end = address + size; word < end && has_shadow(word); word += 8) {
		cell access = with_epoch(bytes_in(word, address, end) | (is_write ? IS_WRITE : 0));

		if (has_recorded(word, access))
			continue;
		if (!*site)
			*site = (cell)site_at(from) << SITE_SHIFT;
		record(address, size, word, access | *site);
	}
}

#endif
