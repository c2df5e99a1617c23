/* The order that transactions give: the call comes before the accept, and the end of the accept before the return. */
#include "epoch.h"
#include "memory.h"

char __bp_devices;

/* An asynchronous call on its way. Its address follows the arguments in the kernel's copy of the block. */
struct message {
	struct message *next, **link;
	long call; /* the kernel's number for it, once a screening has shown that */
	struct clock clock;
};

/* How far into the blocks of one of a server's transactions that is. */
struct block_size {
	struct block_size *next;
	long trans;
	size_t size;
};

static void drop_message(struct message *m)
{
	if ((*m->link = m->next))
		m->next->link = m->link;
	__bp_free_clock(&m->clock);
	__bp_pool_give(m, sizeof *m);
}

void __bp_drop_calls(struct task *t)
{
	while (t->messages)
		drop_message(t->messages);
	for (struct block_size *s; (s = t->block_sizes); __bp_pool_give(s, sizeof *s))
		t->block_sizes = s->next;
	if (t->accepted)
		__bp_pool_give(t->accepted, t->accepted_room * sizeof *t->accepted);
}

static struct block_size *block_size_of(const struct task *server, long trans)
{
	struct block_size *s = server->block_sizes;

	while (s && s->trans != trans)
		s = s->next;
	return s;
}

/* Calling */

/* The server works on the caller's clock, which stands still while the caller waits. */
BUSY(512) struct __bp_result __bp_follow_call(struct kernel_call *c)
{
	struct task *self = __bp_task;
	const void *outer = self->calling; /* a signal's handler may call in the middle of a call */

	self->calling = (void *)c->a[3];
	self->is_timed = c->a[4] != __BP_FOREVER;
	struct __bp_result r = make_call(c);
	self->calling = outer;
	note_epoch();
	if (r.__a0 == __BP_ERR_SERVER_ENDED || r.__a0 == __BP_ERR_NO_SERVER)
		__bp_check_ended(c->a[0], 0);
	return r;
}

static struct message *new_message(struct task *server, long trans, size_t size)
{
	struct message *m = __bp_pool_take(sizeof *m);

	*m = (struct message){ server->messages, &server->messages, 0, { 0 } };
	if (m->next)
		m->next->link = &m->next;
	server->messages = m;
	pass_clock(__bp_task, &m->clock);
	if (!block_size_of(server, trans)) {
		struct block_size *s = __bp_pool_take(sizeof *s);
		*s = (struct block_size){ server->block_sizes, trans, size };
		server->block_sizes = s;
	}
	return m;
}

struct __bp_result __bp_follow_send(struct kernel_call *c)
{
	size_t size = c->a[4], words = (size + 7) / 8, bytes = 8 * words + 8;
	long few[16], *copy = bytes <= sizeof few ? few : __bp_plain_malloc(bytes); /* the kernel reads nothing in the checker's memory */

	if (!copy)
		return (struct __bp_result){ __BP_ERR_NO_ROOM, 0, 0 };
	unsigned long lock = lock_checker();
	struct task *server = find_task(c->a[0]);
	struct message *m = server ? new_message(server, c->a[2], 8 * words) : NULL;
	unlock_checker(lock);
	for (size_t i = 0; i < size; i++)
		((char *)copy)[i] = ((const char *)c->a[3])[i];
	copy[words] = (long)m;
	c->a[3] = (long)copy;
	c->a[4] = bytes;
	struct __bp_result r = make_call(c);
	if (copy != few)
		__bp_plain_free(copy);
	if (r.__a0 && m) {
		lock = lock_checker();
		if (find_task(c->a[0]))
			drop_message(m);
		unlock_checker(lock);
	}
	return r;
}

/* Accepting */

/* A block is on its caller's stack, which is usually that of the caller's slot. */
static struct task *caller_of(const void *block)
{
	struct task *t = task_in_slot(((uintptr_t)block - STACKS) >> 32);

	for (unsigned slot = 0; !(t && t->calling == block); slot++) {
		if (slot == __bp_slots_used)
			return NULL;
		t = task_in_slot(slot);
	}
	return t;
}

/* A caller that has learnt nothing since it last called this server has only its own lane to add. */
static void hear_from(struct task *caller)
{
	struct task *self = __bp_task;

	if (caller->clock.known_to == self->handle) {
		set_lane(&self->clock, caller->lane, caller->epoch);
		self->clock.known_to = 0;
	} else {
		join_clocks(&self->clock, &caller->clock);
	}
	caller->clock.known_to = self->handle;
	tick(caller);
}

/* A caller that the server has heard from can simply take the server's clock. */
static void answer(struct task *caller)
{
	struct task *self = __bp_task;

	if (caller->clock.known_to == self->handle) {
		copy_clock(&caller->clock, &self->clock);
		caller->clock.lanes[caller->lane] = caller->epoch;
	} else {
		join_clocks(&caller->clock, &self->clock);
	}
	tick(self);
}

static int is_kernels(const void *block)
{
	return (uintptr_t)block >= __BP_PROGRAM_END && (uintptr_t)block < STACKS;
}

/* Orders a call that has no caller to wait for it before the server. Returns its message, or null for an interrupt, whose block is zeros. */
static struct message *receive(long trans, const char *block)
{
	const struct block_size *s = block_size_of(__bp_task, trans);
	struct message *m = s ? *(struct message *const *)(block + s->size) : NULL;

	if (m)
		join_clocks(&__bp_task->clock, &m->clock);
	else
		__bp_check_acquire(&__bp_devices);
	return m;
}

static void push_accepted(const struct task *caller)
{
	struct task *self = __bp_task;

	if (self->depth == self->accepted_room) {
		unsigned room = self->depth ? 2 * self->depth : 4;
		bp_task *wider = __bp_pool_take(room * sizeof *wider);
		for (unsigned i = 0; i < self->depth; i++)
			wider[i] = self->accepted[i];
		if (self->accepted)
			__bp_pool_give(self->accepted, self->depth * sizeof *wider);
		self->accepted = wider;
		self->accepted_room = room;
	}
	self->accepted[self->depth++] = caller ? caller->handle : 0;
}

BUSY(2048) struct __bp_result __bp_follow_select(struct kernel_call *c)
{
	struct __bp_result r = make_call(c);

	if (r.__a0 < 0 || c->a[3] & __BP_SELECT_SCREENED)
		return r;
	unsigned long lock = lock_checker();
	struct task *caller = NULL;
	struct message *m;
	if (!is_kernels((void *)r.__a1)) {
		if ((caller = caller_of((void *)r.__a1)))
			hear_from(caller);
	} else if ((m = receive(r.__a0, (char *)r.__a1))) {
		drop_message(m);
	}
	push_accepted(caller);
	unlock_checker(lock);
	return r;
}

/* The kernel numbers a synchronous call by its caller's slot. */
static void take(long call)
{
	struct message *m = call < __BP_SLOTS ? NULL : __bp_task->messages;

	push_accepted(call < __BP_SLOTS ? task_in_slot(call) : NULL);
	while (m && m->call != call)
		m = m->next;
	if (m)
		drop_message(m);
}

static void peek(long trans, long call, const void *block)
{
	struct task *caller = call < __BP_SLOTS ? task_in_slot(call) : NULL;
	struct message *m;

	if (caller) {
		hear_from(caller);
		__bp_task->screened = caller->is_timed ? caller->handle : 0;
	} else if ((m = receive(trans, block))) {
		m->call = call;
	}
}

/*
 * A suchthat or by clause comes after each call that it looks at. A timed call may
 * then be withdrawn and its block used again, so its return comes after the clause.
 */
struct __bp_result __bp_follow_screening(struct kernel_call *c)
{
	struct task *self = __bp_task;

	if (self->screened || c->op == __BP_OP_TAKE) {
		unsigned long lock = lock_checker();
		struct task *caller = find_task(self->screened);
		if (caller)
			answer(caller);
		self->screened = 0;
		if (c->op == __BP_OP_TAKE)
			take(c->a[0]);
		unlock_checker(lock);
	}
	struct __bp_result r = make_call(c);
	if (c->op == __BP_OP_PEEK && r.__a0 > 0) {
		unsigned long lock = lock_checker();
		peek(c->a[0], r.__a0, (void *)r.__a1);
		unlock_checker(lock);
	}
	return r;
}

BUSY(1024) struct __bp_result __bp_follow_reply(struct kernel_call *c)
{
	struct task *self = __bp_task;
	unsigned long lock = lock_checker();

	while (self->depth > (unsigned long)c->a[0]) {
		struct task *caller = find_task(self->accepted[--self->depth]);
		if (caller)
			answer(caller);
	}
	unlock_checker(lock);
	return make_call(c);
}
