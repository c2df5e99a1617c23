/*
 * Happens-before, by vector clocks. A task's life is a series of epochs, each of which ends when the task
 * passes its clock to another task or to an object. A clock holds the latest epoch that it knows of in each lane.
 * A lane belongs to one task at a time.
 *
 * Unless a comment says otherwise, the caller holds the checker's lock.
 */
#ifndef HAPPENS_H
#define HAPPENS_H

#include "clock.h"

/* No two epochs have one number. A task takes them in runs, and the first run is never taken. */
enum { EPOCHS_IN_RUN = 256 };

struct run {
	unsigned long lane : 16, task : 48;
};

static inline struct run *run_of(epoch_t epoch)
{
	return (struct run *)TABLE(EPOCH_TABLE) + epoch / EPOCHS_IN_RUN;
}

/* The clocks of a task's children that have gone, by the level of their Ada master. */
struct brood {
	struct brood *next;
	unsigned level;
	struct clock clock;
};

/* It lasts until the task's slot has another task. */
struct task {
	bp_task handle; /* 0 until the kernel has given it */
	struct clock clock;
	epoch_t epoch;       /* 0 until it runs */
	epoch_t last_access; /* the epoch of its latest access. It sets this without the lock */
	unsigned lane;

	long start;          /* the function that it runs */
	long type, function; /* for reports, as in struct __bp_finding_part */

	/* Only a process has a parent. */
	struct task *parent, *first_child, *next_sibling, **link;
	struct brood *broods;

	/* Ada's. */
	unsigned level, masters;
	char dormant;
	bp_task activator;      /* while it is being activated */
	struct clock activated; /* from those that it activates */

	/* Transactions. It sets calling, and is_timed, without the lock. */
	const void *calling; /* the block of its synchronous call */
	char is_timed;
	bp_task *accepted; /* the callers, innermost last; 0 for a call that has none */
	unsigned depth, accepted_room;
	bp_task screened; /* the timed caller whose block it is looking at */
	struct message *messages;
	struct block_size *block_sizes;

	char met; /* its partner on a channel has exchanged their clocks */

	/* For fences: its clock at the latest release fence, and what its relaxed loads have read. */
	struct clock fenced, unfenced;
};

/* task.c */
extern __thread struct task *__bp_task;
extern unsigned __bp_slots_used;

struct slot {
	struct task *task;
	struct clock earlier; /* of all the tasks that it had before, and of their descendants */
};

extern struct slot __bp_slots[__BP_SLOTS];

static inline struct slot *slot_of(bp_task handle)
{
	return &__bp_slots[handle % __BP_SLOTS];
}

static inline struct task *task_in_slot(unsigned slot)
{
	return slot_of(slot)->task;
}

/* Gives null if the slot has had another task since, or the handle is none. */
static inline struct task *find_task(bp_task handle)
{
	struct task *t = slot_of(handle)->task;

	return t && t->handle == handle ? t : NULL;
}

/* A task that the caller is about to start. It is then either named or dropped. */
struct task *__bp_new_task(long start, long type, long function);
void __bp_name_task(struct task *, bp_task);
void __bp_drop_task(struct task *);
void __bp_set_parent(struct task *, struct task *parent, unsigned level);

/* Gives a task a new run of epochs, and begins the first. */
RARE void __bp_take_run(struct task *);

/* The caller learns all that a task has done, which has ended. With descendants, that goes for those too. */
void __bp_learn_end(bp_task, int with_descendants);
/* The same for the caller's children, from some level of master on. */
void __bp_learn_children(unsigned level);

/* object.c: forgets the clocks of the objects in some memory. Takes and releases the lock itself, if there are any. */
void __bp_forget_objects(uintptr_t start, uintptr_t end);

/* call.c and ada.c. Each makes the kernel call, and takes and releases the lock itself. */
struct kernel_call {
	long op, a[6];
};

static inline struct __bp_result make_call(const struct kernel_call *c)
{
	return __bp_jump(c->op, 6, c->a[0], c->a[1], c->a[2], c->a[3], c->a[4], c->a[5]);
}

struct __bp_result __bp_follow_call(struct kernel_call *);
struct __bp_result __bp_follow_send(struct kernel_call *);
struct __bp_result __bp_follow_select(struct kernel_call *);
struct __bp_result __bp_follow_screening(struct kernel_call *);
struct __bp_result __bp_follow_reply(struct kernel_call *);
struct __bp_result __bp_follow_ada(struct kernel_call *);

/* call.c: frees what a task that has gone kept for its calls. */
void __bp_drop_calls(struct task *);

/* call.c: its address is the key of what an interrupt comes after: c_associate, and each write to a device's registers. */
extern char __bp_devices;

#endif
