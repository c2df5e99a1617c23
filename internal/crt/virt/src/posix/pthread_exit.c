/* A thread's identity, its clean-up handlers and its end. */
#include "pthreads.h"

void (*__bp_run_destructors)(struct thread *);

__thread struct __pthread_cleanup *__bp_cleanups;

STANDARD pthread_t pthread_self(void)
{
	return this_thread()->task; /* it needs a record if others are to use its pthread_t */
}

STANDARD int pthread_equal(pthread_t a, pthread_t b)
{
	return a == b;
}

void __bp_push_cleanup(struct __pthread_cleanup *c, void (*function)(void *), void *argument)
{
	push_cleanup(c, function, argument);
}

void __bp_pop_cleanup(struct __pthread_cleanup *c, int execute)
{
	drop_cleanup(c);
	if (execute)
		c->__function(c->__argument);
}

/* Takes and releases the caller's guard. */
void __bp_end_thread(void *result)
{
	struct thread *t = this_thread();
	void (*run_destructors)(struct thread *) = __atomic_load_n(&__bp_run_destructors, __ATOMIC_RELAXED);

	t->cancel_disabled = 1;
	if (run_destructors)
		run_destructors(t);
	hold_alerts(); /* for good */
	if (t->awaited_queue)
		t->release_queue(t->awaited_queue);
	if (t->supplied_stack)
		__bp_check_supplied_stack(t);
	__bp_mutex_lock(&t->guard);
	t->ended = 1;
	t->result = result;
	if (t->detached && t->has_large_stack)
		__bp_uncount_large_stack();
	if (t->joiner)
		bp_event_wake(&t->end);
	unlock_thread(t);
	if (__bp_on_thread_end)
		__bp_on_thread_end(t);
	/* What main finishes with is the program's status. */
	__bp_call3(__BP_OP_FINISH, t->task == __bp_main_task ? 0 : (long)result, 0, 0);
	__builtin_unreachable();
}

STANDARD void pthread_exit(void *result) __attribute__((alias("__bp_exit_thread")));

void __bp_exit_thread(void *result)
{
	this_thread()->cancel_disabled = 1;
	while (__bp_cleanups)
		__bp_pop_cleanup(__bp_cleanups, 1);
	__bp_end_thread(result);
}
