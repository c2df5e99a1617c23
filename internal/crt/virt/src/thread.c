/* Each task's record; see thread.h. */
#include "thread.h"
#include <stdlib.h>
#include <string.h>

struct thread __bp_threads[__BP_SLOTS];
unsigned __bp_thread_count;
__thread struct thread *__bp_current;
void (*__bp_on_thread_end)(struct thread *);

/* Takes the record's guard. */
static struct thread *lock_slot(bp_task task)
{
	struct thread *t = &__bp_threads[task % __BP_SLOTS];

	__bp_mutex_lock(&t->guard);
	return t;
}

/* Makes t a task's record, and returns true, unless it is that task's already or a later one's. A slot's handles only grow. */
static int renew(struct thread *t, bp_task task)
{
	unsigned slot = task % __BP_SLOTS, count = __atomic_load_n(&__bp_thread_count, __ATOMIC_RELAXED);

	if (t->task >= task)
		return 0;
	if (t->values)
		free(t->values);
	memset(&t->task, 0, sizeof *t - offsetof(struct thread, task));
	t->detached = task != __bp_main_task;
	__atomic_store_n(&t->task, task, __ATOMIC_RELEASE);
	while (count <= slot && !SWAP_IF(&__bp_thread_count, &count, slot + 1))
		;
	return 1;
}

struct thread *__bp_adopt(void)
{
	struct thread *t = lock_slot(__bp_self->__self);

	renew(t, __bp_self->__self);
	t->local = __bp_self;
	__bp_current = t;
	unlock_thread(t);
	return t;
}

struct thread *__bp_claim_thread(bp_task task)
{
	struct thread *t = lock_slot(task);

	if (renew(t, task))
		return t;
	unlock_thread(t);
	return NULL;
}

struct thread *__bp_lock_thread(bp_task task)
{
	struct thread *t = lock_slot(task);

	if (task == __bp_main_task || task == __bp_self->__self)
		renew(t, task);
	if (task && t->task == task && !t->joined)
		return t;
	unlock_thread(t);
	return NULL;
}
