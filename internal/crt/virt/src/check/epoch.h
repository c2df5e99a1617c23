/* Ending an epoch; see happens.h. */
#ifndef EPOCH_H
#define EPOCH_H

#include "shadow.h"

/* The running task's epoch as in a cell, with IS_WRITE and all BYTES. An access that a cell of this epoch covers needs no hook. */
extern __thread cell __bp_epoch_cell;

static inline void note_epoch(void)
{
	__bp_epoch_cell = (cell)(wants_every_access() ? EPOCHS_IN_RUN - 1 : __bp_task->epoch) << 32 | IS_WRITE | BYTES;
}

/* Begins a task's next epoch. The caller holds the checker's lock. Any other task calls note_epoch before it next runs the program's code. */
static inline void tick(struct task *t)
{
	if (++t->epoch % EPOCHS_IN_RUN == 0)
		__bp_take_run(t);
	t->clock.lanes[t->lane] = t->epoch;
	if (t == __bp_task)
		note_epoch();
}

/* Orders all that a task has done so far before whoever has the clock. */
static inline void pass_clock(struct task *from, struct clock *to)
{
	join_clocks(to, &from->clock);
	tick(from);
}

#endif
