/* The order that Ada's masters and activation give. */
#include "epoch.h"

/* A dormant task begins after all that its activator has done. */
static void begin_activation(struct task *t)
{
	t->dormant = 0;
	t->activator = __bp_task->handle;
	pass_clock(__bp_task, &t->clock);
}

/* The activator goes on after each task has said that it is activated, or else has ended. */
static void end_activation(struct task *t)
{
	if (t && t->activator == __bp_task->handle) {
		t->activator = 0;
		__bp_learn_end(t->handle, 0);
	}
}

static int is_to_be_activated(const struct task *t)
{
	return t->dormant && t->level >= __bp_task->masters;
}

/* Returns the task that OpActivateIn is about to move to another master, or 0. */
static bp_task before_call(const struct kernel_call *c)
{
	struct task *self = __bp_task, *t = self->first_child;

	switch (c->op) {
	case __BP_OP_ACTIVATE:
		for (; t; t = t->next_sibling)
			if (is_to_be_activated(t))
				begin_activation(t);
		break;
	case __BP_OP_ACTIVATE_IN:
		while (t && !is_to_be_activated(t))
			t = t->next_sibling;
		if (!t)
			break;
		begin_activation(t);
		__bp_set_parent(t, find_task(c->a[0]), c->a[1]);
		return t->handle;
	case __BP_OP_ACTIVATED:
		if ((t = find_task(self->activator)))
			pass_clock(self, &t->activated);
		self->activator = 0;
		break;
	}
	return 0;
}

static void after_call(const struct kernel_call *c, long result, bp_task moved)
{
	struct task *self = __bp_task;

	switch (c->op) {
	case __BP_OP_ENTER_MASTER:
		self->masters = result;
		break;
	case __BP_OP_LEAVE_MASTER:
		if (result == 0) {
			__bp_learn_children(c->a[0]);
			self->masters = c->a[0] - 1;
		}
		break;
	case __BP_OP_ACTIVATE:
	case __BP_OP_ACTIVATE_IN:
		end_activation(find_task(moved));
		for (struct task *t = self->first_child; t; t = t->next_sibling)
			end_activation(t);
		join_clocks(&self->clock, &self->activated);
		break;
	}
}

struct __bp_result __bp_follow_ada(struct kernel_call *c)
{
	unsigned long lock = lock_checker();
	bp_task moved = before_call(c);

	unlock_checker(lock);
	struct __bp_result r = make_call(c);
	lock = lock_checker();
	after_call(c, r.__a0, moved);
	unlock_checker(lock);
	return r;
}
