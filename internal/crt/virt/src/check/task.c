/* What the checker knows of each task, from its creation until its slot has another; see happens.h. */
#include "epoch.h"

__thread struct task *__bp_task;
__thread cell __bp_epoch_cell;
unsigned __bp_slots_used;
struct slot __bp_slots[__BP_SLOTS];

/* Epochs and lanes */

void __bp_take_run(struct task *t)
{
	static epoch_t latest;

	if (!(latest += EPOCHS_IN_RUN))
		fail("the run is too long for --check, which follows 16 million processes or 4,000 million synchronizations");
	*run_of(latest) = (struct run){ t->lane, t->handle };
	t->epoch = latest;
}

/*
 * A task seems to come after all that was done in its lane before. So it takes the lane of one that has gone only
 * if that is true. Failing that it takes a new lane, until there are so many spare ones that clocks would be slow.
 */
enum { MOST_UNORDERED = 256 };

static struct spare {
	unsigned lane;
	epoch_t last_access;
} spares[__BP_SLOTS + MOST_UNORDERED + 1]; /* the oldest first */
static unsigned spare_count, lane_count;

static unsigned take_lane(const struct clock *known)
{
	unsigned i = spare_count;

	while (i && known_in(known, spares[i - 1].lane) < spares[i - 1].last_access)
		i--;
	if (!i && spare_count < MOST_UNORDERED)
		return lane_count++;
	i -= i != 0;
	unsigned lane = spares[i].lane;
	for (spare_count--; i < spare_count; i++)
		spares[i] = spares[i + 1];
	return lane;
}

/* Families */

void __bp_set_parent(struct task *t, struct task *parent, unsigned level)
{
	if (t->parent && (*t->link = t->next_sibling))
		t->next_sibling->link = t->link;
	t->parent = parent;
	t->level = level;
	if (!parent)
		return;
	t->link = &parent->first_child;
	if ((t->next_sibling = *t->link))
		t->next_sibling->link = &t->next_sibling;
	*t->link = t;
}

/* Adds to a clock those of a task and of all its descendants. */
static void gather(struct clock *to, struct task *root)
{
	for (struct task *t = root;;) {
		join_clocks(to, &t->clock);
		for (const struct brood *b = t->broods; b; b = b->next)
			join_clocks(to, &b->clock);
		if (t->first_child) {
			t = t->first_child;
			continue;
		}
		while (t != root && !t->next_sibling)
			t = t->parent;
		if (t == root)
			return;
		t = t->next_sibling;
	}
}

/* Has t's own clock take in its descendants from some level on, which have all gone, and lets go of them. */
static void absorb_children(struct task *t, unsigned level)
{
	for (struct task *child = t->first_child, *next; child; child = next) {
		next = child->next_sibling;
		if (child->level >= level) {
			gather(&t->clock, child);
			__bp_set_parent(child, NULL, 0);
		}
	}
	for (struct brood **link = &t->broods, *b; (b = *link);) {
		if (b->level < level) {
			link = &b->next;
			continue;
		}
		join_clocks(&t->clock, &b->clock);
		*link = b->next;
		__bp_free_clock(&b->clock);
		__bp_pool_give(b, sizeof *b);
	}
}

static struct brood *brood_of(struct task *parent, unsigned level)
{
	struct brood *b = parent->broods;

	while (b && b->level != level)
		b = b->next;
	if (!b) {
		b = __bp_pool_take(sizeof *b);
		*b = (struct brood){ parent->broods, level, { 0 } };
		parent->broods = b;
	}
	return b;
}

/* These two begin a new epoch, so that the caller's next access to the stack of a task that has gone is looked at afresh. */

void __bp_learn_children(unsigned level)
{
	absorb_children(__bp_task, level);
	tick(__bp_task);
}

void __bp_learn_end(bp_task handle, int with_descendants)
{
	struct slot *s = slot_of(handle);

	if (!s->task || s->task->handle < handle || s->task == __bp_task)
		return;
	if (s->task->handle > handle)
		join_clocks(&__bp_task->clock, &s->earlier);
	else if (with_descendants)
		gather(&__bp_task->clock, s->task);
	else
		join_clocks(&__bp_task->clock, &s->task->clock);
	tick(__bp_task);
}

/* Takes and releases the lock. */
void __bp_check_ended(unsigned long handle, int with_descendants)
{
	unsigned long lock = lock_checker();

	__bp_learn_end(handle, with_descendants);
	unlock_checker(lock);
}

/* The latest tasks, by which a report names one that has gone. */

enum { HISTORY = 1 << 16 };

struct identity {
	bp_task handle;
	uint32_t type, function;
};

#define history ((struct identity *)TABLE(HISTORY_TABLE))

static unsigned long named;

/* It needs no lock: at worst it finds nothing. */
void __bp_identify(struct __bp_finding_part *part)
{
	for (unsigned long i = 0; i < named && i < HISTORY; i++)
		if (history[i].handle == part->__task) {
			part->__type = history[i].type;
			part->__function = history[i].function;
		}
}

/* Beginnings and ends */

static struct task *blank_task(void)
{
	struct task *t = __bp_pool_take(sizeof *t);

	for (size_t i = 0; i < sizeof *t / sizeof(long); i++)
		((volatile long *)t)[i] = 0; /* the program may have a memset of its own */
	__atomic_signal_fence(__ATOMIC_SEQ_CST);
	return t;
}

struct task *__bp_new_task(long start, long type, long function)
{
	struct task *t = blank_task();

	t->start = start;
	t->type = type;
	t->function = function;
	pass_clock(__bp_task, &t->clock);
	return t;
}

void __bp_drop_task(struct task *t)
{
	__bp_set_parent(t, NULL, 0);
	__bp_drop_calls(t);
	__bp_free_clock(&t->clock);
	__bp_free_clock(&t->activated);
	__bp_free_clock(&t->fenced);
	__bp_free_clock(&t->unfenced);
	__bp_pool_give(t, sizeof *t);
}

/* The slot's task has gone, and so have its descendants. Its clock is left for those who may yet wait for it. */
static void vacate(struct slot *s)
{
	struct task *t = s->task, *activator = find_task(t->activator);

	absorb_children(t, 0);
	join_clocks(&s->earlier, &t->clock);
	if (t->parent)
		join_clocks(&brood_of(t->parent, t->level)->clock, &t->clock);
	if (activator)
		join_clocks(&activator->activated, &t->clock);
	if (t->epoch)
		spares[spare_count++] = (struct spare){ t->lane, t->last_access };
	__bp_drop_task(t);
}

/* Both the creator and the task call this. For the second to do so, t may have been freed, and is not used. A slot's handles only grow. */
void __bp_name_task(struct task *t, bp_task handle)
{
	struct slot *s = slot_of(handle);

	if (s->task && s->task->handle >= handle)
		return;
	if (s->task)
		vacate(s);
	s->task = t;
	t->handle = handle;
	history[named++ % HISTORY] = (struct identity){ handle, t->type, t->function };
	if (__bp_slots_used <= handle % __BP_SLOTS)
		__bp_slots_used = handle % __BP_SLOTS + 1;
}

/* The kernel itself starts main, and later the exit handlers. By then every other task has ended or waits to terminate. */
static struct task *new_main(long start)
{
	struct task *t = blank_task();

	t->start = t->function = start;
	for (unsigned i = 0; i < __bp_slots_used; i++) {
		join_clocks(&t->clock, &__bp_slots[i].earlier);
		if (__bp_slots[i].task)
			join_clocks(&t->clock, &__bp_slots[i].task->clock);
	}
	return t;
}

/* Takes and releases the lock. In the place of its function, the kernel was given the task's record. */
long __bp_check_begin(long function)
{
	int is_main = function < POOL_AREA;

	if (is_main)
		__bp_gate = __bp_self->__gate;
	__bp_begin_shadow(is_main && !named);

	unsigned long lock = lock_checker();
	struct task *t = __bp_task = is_main ? new_main(function) : (struct task *)function;
	__bp_name_task(t, __bp_self->__self);
	t->lane = take_lane(&t->clock);
	__bp_take_run(t);
	t->last_access = known_in(&t->clock, t->lane);
	set_lane(&t->clock, t->lane, t->epoch);
	note_epoch();
	unlock_checker(lock);
	return t->start;
}
