/* What record.h and site.h leave out of line, and the marks of deliberate races. */
#include "record.h"

__thread struct hint __bp_hints[HINTS];

__attribute__((noinline)) uint32_t __bp_add_site(uint32_t *bucket, uint32_t pc, list_id callers, list_id locks)
{
	static uint32_t used = FIRST_SITE;

	if (__atomic_load_n(&used, __ATOMIC_RELAXED) >= SITES)
		return 0;
	uint32_t id = __atomic_fetch_add(&used, 1, __ATOMIC_RELAXED);
	if (id >= SITES)
		return 0;
	sites[id] = (struct site){ pc, callers, locks, 0 };
	while (!SWAP_IF(bucket, &sites[id].next, id))
		;
	return id;
}

/* Once the rows have run out, an access takes the place of another, and of a read if there is one. */
static RARE cell *victim_in(cell *row)
{
	cell *at, value, *victim = row;

	EACH_CELL(at, value, row)
		if (is_access(value) && (!(value & IS_WRITE) || read_cell(victim) & IS_WRITE || !is_access(read_cell(victim))))
			victim = at;
	return victim;
}

/* Returns an earlier access that races with one that has been stored in the place of old, or 0. */
static inline cell compare_stored(cell *row, cell access, cell old)
{
	if (!merges(access, old))
		return compare(row, access, 0);
	return compare(row, ((old | access) & BYTES) == BYTES ? old | access : access, 1);
}

/* An access that merges with no cell takes one that it supersedes, or else a free one. Returns an earlier access that races with it, or 0. */
static inline cell record_in_any_row(uintptr_t word, cell access)
{
	for (cell *row = row_of(word);;) {
		cell *at, value, *place = NULL, old = 0;

		EACH_CELL(at, value, row) {
			if (epoch_of(value) == epoch_of(access)) {
				if (covers(value, access)) {
					*hint_for(word) = (struct hint){ ~word, at };
					return 0;
				}
				if (merges(access, value))
					place = at, old = value;
			} else if (epoch_of(value) == EXCUSED) {
				if (!(access & ~value & BYTES))
					return 0;
			} else if (!place && (epoch_of(value) == VACANT || supersedes(access, value))) {
				place = at, old = value;
			}
		}
		if (!place && !(place = at)) {
			if (__bp_add_row(row))
				continue;
			if (epoch_of(old = read_cell(place = victim_in(row))) == LINK)
				continue;
		}
		if (place == row && !old)
			__bp_note_cells(word);
		if (store(place, old, access))
			return compare_stored(row, access, old);
	}
}

BUSY(2048) cell __bp_record(uintptr_t word, cell access, struct origin from)
{
	access = with_epoch(access);
	return has_recorded(word, access) ? 0 : record_in_any_row(word, access | (cell)site_at(from) << SITE_SHIFT);
}

static inline void report_any(uintptr_t address, size_t size, uintptr_t word, cell access, cell racing)
{
	if (racing)
		__bp_report_race(word, access, racing, access & IS_WRITE ? "writes" : "reads", address, size);
}

BUSY(2048) void __bp_record_in_any_row(uintptr_t address, size_t size, uintptr_t word, cell access)
{
	report_any(address, size, word, access, record_in_any_row(word, access));
}

BUSY(1024) void __bp_compare_stored(uintptr_t address, size_t size, uintptr_t word, cell access, cell old)
{
	report_any(address, size, word, access, compare_stored(row_of(word), access, old));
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
