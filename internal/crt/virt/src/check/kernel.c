/*
 * Every kernel call of a checked program comes here, for the order that it gives. Those on locks, events and semaphores
 * give none here, since the library makes them for its own ends too. It tells of the program's through <bp/check.h>.
 *
 * Each function takes and releases the checker's lock.
 */
#include "epoch.h"
#include "schedule.h"
#include <bp/process.h>

/* What the running task has said of the next one that it starts. */
static __thread long next_alias;
static __thread char next_is_dormant;

enum { THREAD_TYPE = 1 }; /* see struct __bp_finding_part */

/* The new task finds its record in the place of its function, so the function that reports name it by is given apart. */
static __attribute__((noinline)) struct __bp_result start_task(struct kernel_call *c)
{
	int is_thread = c->op == __BP_OP_START_THREAD, is_process = !is_thread && c->a[3];
	long function = is_thread ? c->a[2] : next_alias ? next_alias : c->a[0];
	unsigned long lock = lock_checker();
	struct task *t = __bp_new_task(c->a[0], is_thread ? THREAD_TYPE : c->a[3], function);

	if (is_process) {
		__bp_set_parent(t, __bp_task, __bp_task->masters);
		t->dormant = next_is_dormant;
	}
	unlock_checker(lock);
	if (!is_thread) {
		next_alias = 0;
		__bp_jump(__BP_OP_ALIAS, 3, function, 0, 0, 0, 0, 0);
	}
	c->a[0] = (long)t;
	struct __bp_result r = make_call(c);
	lock = lock_checker();
	if (r.__a0 > 0)
		__bp_name_task(t, r.__a0);
	else
		__bp_drop_task(t);
	unlock_checker(lock);
	next_is_dormant &= !(is_process && r.__a0 > 0);
	return r;
}

/* Two tasks have met on a channel. The first of them to get here exchanges their clocks, while the other's is still as it was. */
static void meet(bp_task handle)
{
	unsigned long lock = lock_checker();
	struct task *self = __bp_task, *partner = find_task(handle);

	if (self->met) {
		self->met = 0;
		note_epoch();
	} else if (partner) {
		join_clocks(&self->clock, &partner->clock);
		pass_clock(self, &partner->clock);
		partner->met = 1;
		tick(partner);
	} else {
		__bp_learn_end(handle, 0);
	}
	unlock_checker(lock);
}

static void learn_children(void)
{
	unsigned long lock = lock_checker();

	__bp_learn_children(0);
	unlock_checker(lock);
}

static __attribute__((noinline)) struct __bp_result follow_other(struct kernel_call *c)
{
	if (c->op == __BP_OP_ALIAS)
		next_alias = c->a[0];
	else if (c->op == __BP_OP_NEXT_DORMANT)
		next_is_dormant = c->a[0] != 0;
	else if (c->op == __BP_OP_ENQUEUE)
		__bp_check_release((void *)c->a[1]);
	else if (c->op == __BP_OP_ASSOCIATE)
		__bp_check_release(&__bp_devices);
	else if (c->op == __BP_OP_FINISH)
		check_every_use_of_stack();

	struct __bp_result r = make_call(c);

	if (c->op == __BP_OP_JOIN && r.__a0 == 0)
		__bp_check_ended(c->a[0], 0);
	else if (c->op == __BP_OP_ABORT)
		__bp_check_ended(c->a[0], 1);
	else if (c->op == __BP_OP_AWAIT_CHILDREN)
		learn_children();
	else if (c->op == __BP_OP_OFFER && r.__a0 > 0)
		meet(r.__a2);
	else if (c->op == __BP_OP_DEQUEUE && r.__a0 > 0)
		__bp_check_acquire((void *)r.__a0);
	return r;
}

BUSY(512) struct __bp_result __bp_check_enter(long a0, long a1, long a2, long a3, long a4, long a5, long op)
{
	struct kernel_call c = { op, { a0, a1, a2, a3, a4, a5 } };

	schedule_call(op, a0);
	switch (op) {
	case __BP_OP_SPAWN:
	case __BP_OP_FORK:
	case __BP_OP_START_THREAD:
		return start_task(&c);
	case __BP_OP_CALL:
		return __bp_follow_call(&c);
	case __BP_OP_SEND:
		return __bp_follow_send(&c);
	case __BP_OP_SELECT:
		return __bp_follow_select(&c);
	case __BP_OP_PEEK:
	case __BP_OP_TAKE:
	case __BP_OP_RESCAN:
		return __bp_follow_screening(&c);
	case __BP_OP_REPLY:
	case __BP_OP_RAISE:
		return __bp_follow_reply(&c);
	case __BP_OP_ENTER_MASTER:
	case __BP_OP_LEAVE_MASTER:
	case __BP_OP_ACTIVATE:
	case __BP_OP_ACTIVATE_IN:
	case __BP_OP_ACTIVATED:
		return __bp_follow_ada(&c);
	}
	return follow_other(&c);
}

/* __BP_CALL_OR_DETOUR, out of line so that its read of __cc_detour is not checked. */
BUSY(512) long __bp_check_call(long op, unsigned long p, const void *type, long trans, long block, long last)
{
	return __cc_detour ? __cc_detour(p, type, trans, block, last, 0, 0, op) : __bp_check_enter(p, (long)type, trans, block, last, 0, op).__a0;
}
