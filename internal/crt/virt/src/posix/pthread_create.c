/* Starting a thread. */
#include "pthreads.h"
#include "signals.h"

FOLLOWS_POSIX;

/* The no-op after each tells the loader that this alone is no reason to switch fcsr with every task. */
#define HANDED_ON "\n\t.4byte 0x7fc00013"

static unsigned long float_status(void)
{
	unsigned long status;

	__asm__ volatile("frcsr %0" HANDED_ON : "=r"(status));
	return status;
}

static void set_float_status(unsigned long status)
{
	__asm__ volatile("fscsr %0" HANDED_ON : : "r"(status));
}

/*
 * Both the creator and the thread call this, and the first fills in the record, under its guard. So
 * the record and the creator's pthread_t are set before either goes on, and b is read only while it exists.
 */
static void enrol(bp_task task, struct __bp_local *local, const struct birth *b)
{
	struct thread *t = __bp_claim_thread(task);

	if (!t)
		return;
	t->is_thread = 1;
	t->local = local;
	t->function = b->function;
	t->argument = b->argument;
	t->supplied_stack = b->attr.__stack;
	t->stack_size = b->attr.__stack_size;
	t->guard_size = b->attr.__guard_size;
	t->has_large_stack = b->has_large_stack;
	t->policy = b->attr.__policy;
	t->priority = b->attr.__priority;
	t->affinity = b->attr.__affinity;
	t->signal_mask = b->signal_mask;
	t->float_status = b->float_status;
	t->detached = b->attr.__detach_state == PTHREAD_CREATE_DETACHED;
	if (t->detached)
		__bp_call3(__BP_OP_DETACH, task, 0, 0);
	if (t->policy != SCHED_OTHER)
		__bp_apply_policy(t);
	*b->id = task;
	unlock_thread(t);
}

static void run(struct thread *t)
{
	release_alerts(); /* which the kernel has held since the thread began */
	__bp_end_thread(t->function(t->argument));
}

static long begin(void *birth)
{
	enrol(__bp_self->__self, __bp_self, birth);
	struct thread *t = __bp_current = &__bp_threads[__bp_self->__self % __BP_SLOTS];

	set_float_status(t->float_status);
	if (t->supplied_stack)
		__bp_run_on_supplied_stack(t, run);
	run(t);
	__builtin_unreachable();
}

/* Fills in what a thread takes from its creator. Takes and releases the creator's guard. */
static void inherit(struct birth *b)
{
	struct thread *creator = this_thread();

	__bp_mutex_lock(&creator->guard);
	if (b->attr.__inherit == PTHREAD_INHERIT_SCHED) {
		b->attr.__policy = creator->policy;
		b->attr.__priority = __bp_own_priority(creator);
	}
	if (!b->attr.__has_affinity)
		b->attr.__affinity = creator->affinity;
	b->signal_mask = creator->signal_mask;
	b->float_status = float_status();
	unlock_thread(creator);
}

STANDARD int pthread_create(pthread_t *restrict id, const pthread_attr_t *restrict attr, void *(*function)(void *), void *restrict argument)
{
	struct birth b = { id, attr ? *attr : (pthread_attr_t){ .__guard_size = PAGE_BYTES }, function, argument, 0, 0, 0 };

	if (!id || !function)
		fail(id ? "pthread_create was given a null function" : "pthread_create was given a null pointer for the thread's pthread_t");
	if (b.attr.__inherit == PTHREAD_EXPLICIT_SCHED && !__bp_is_schedule(b.attr.__policy, b.attr.__priority))
		return EINVAL;
	if (b.attr.__has_affinity && !b.attr.__affinity)
		return EINVAL;
	defer_abort(); /* the thread may be reading b */
	inherit(&b);
	__atomic_store_n(&__bp_has_threads, 1, __ATOMIC_RELAXED);
	struct __bp_result started = __bp_start_task(&b, begin, __bp_choose_sbc(b.attr.__affinity));
	if (started.__a0 > 0)
		enrol(started.__a0, (struct __bp_local *)started.__a1, &b);
	allow_abort();
	return started.__a0 > 0 ? 0 : EAGAIN;
}

/* There is no fork, so the handlers are never called. */
STANDARD int pthread_atfork(void (*prepare)(void), void (*parent)(void), void (*child)(void))
{
	(void)prepare, (void)parent, (void)child;
	return 0;
}
