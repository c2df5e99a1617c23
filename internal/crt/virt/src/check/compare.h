/* The rules by which the running task's access is compared with those in the shadow; see shadow.h. */
#ifndef COMPARE_H
#define COMPARE_H

#include "shadow.h"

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

/* Whether the epochs of two cells are in one run, and so of one task. */
static inline int share_run(cell a, cell b)
{
	return (a ^ b) < (cell)EPOCHS_IN_RUN << 32;
}

/* Whether an access happens before what the running task does now. */
static inline int is_ordered(cell c)
{
	return known_in(&__bp_task->clock, run_of(epoch_of(c))->lane) >= epoch_of(c);
}

/* Whether whatever would race with an earlier access would also race with the running task's present one. */
static inline int supersedes(cell present, cell earlier)
{
	return is_access(earlier) && covers(present, earlier) && (share_run(present, earlier) || is_ordered(earlier));
}

/* Compare-and-swap, with no fence beside it. */
static inline int swap_cell(cell *at, cell from, cell to)
{
	return __bp_change_holder((struct __bp_lock *)at, from, to);
}

/* Whether a cell is of the same epoch as an access, and covers it. */
static inline int is_recorded(cell c, cell access)
{
	cell must_match = (cell)-1 << 32 | (access & (BYTES | IS_WRITE)) | (~access & IS_ATOMIC);

	return !((c ^ access) & must_match);
}

/* Returns the latest access that races with the running task's, or 0. With tidy it also frees the cells that this one supersedes. */
static inline cell compare(cell *row, cell access, int tidy)
{
	cell *at, value, racing = 0;

	EACH_CELL(at, value, row) {
		if (!share_run(value, access) && conflicts(access, value) && is_access(value) && !is_ordered(value))
			racing = value > racing ? value : racing;
		else if (tidy && epoch_of(value) != epoch_of(access) && supersedes(access, value))
			swap_cell(at, value, (cell)VACANT << 32);
	}
	return racing;
}

#endif
