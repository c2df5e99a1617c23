/* The parts of C++'s support library that must know of tasks. They are C, so that a C program needs no g++. */
#include "system.h"
#include <stdlib.h>

struct destructor {
	struct destructor *next;
	void (*function)(void *);
	void *object;
};

__thread struct destructor *__bp_thread_destructors;

int __cxa_thread_atexit_impl(void (*)(void *), void *, void *module);

/* glibc would run a thread_local object's destructor when the thread ends, which a slot's never does. */
int __cxa_thread_atexit(void (*function)(void *), void *object, void *module);
int __cxa_thread_atexit(void (*function)(void *), void *object, void *module)
{
	if (!__bp_self || in_main())
		return __cxa_thread_atexit_impl(function, object, module);
	struct destructor *d = malloc(sizeof *d);
	if (!d)
		return -1;
	*d = (struct destructor){ __bp_thread_destructors, function, object };
	__bp_thread_destructors = d;
	return 0;
}

/* The task's children may still use the locals of its function, so this keeps to the far half of the stack. */
void __bp_run_thread_destructors(void)
{
	char *volatile skipped = __builtin_alloca(__bp_machine.__task_stack / 2);

	(void)skipped;
	for (struct destructor *d; (d = __bp_thread_destructors);) {
		__bp_thread_destructors = d->next;
		d->function(d->object);
		free(d);
	}
}

/*
 * The guard of a function's static object. Each gets a lock of its own, so that a constructor may wait for
 * a process that is constructing another. The guard has room for the lock's address beside its first byte.
 */
typedef unsigned long guard;
#define DONE 1
#define LOCK_SHIFT 8

/* The holder of a guard's lock that is no task. */
#define A_THREAD ((unsigned long)MAX_TASKS)

static bp_lock *lock_of(guard *g)
{
	guard known = LOAD(g);

	if (known >> LOCK_SHIFT == 0) {
		bp_lock *made = calloc(2, sizeof *made);

		if (!made)
			abort();
		while (known >> LOCK_SHIFT == 0)
			if (SWAP_IF(g, &known, known | (unsigned long)made << LOCK_SHIFT))
				return made;
		free(made);
	}
	return (bp_lock *)(known >> LOCK_SHIFT);
}

/*
 * Tasks queue for the first of the two locks. The one that has it, and threads that are no tasks,
 * take turns by the second word, which they poll.
 */
static void lock_guard(guard *g)
{
	bp_lock *locks = lock_of(g);
	bool is_task = in_task();

	if (is_task)
		bp_lock_get(locks, BP_FOREVER);
	for (;;) {
		unsigned long holder = LOAD(&locks[1].__holder);

		/* A task that is named there has been aborted, if this one has the first lock. */
		if ((holder == 0 || (is_task && holder != A_THREAD)) && SWAP_IF(&locks[1].__holder, &holder, is_task ? __bp_self->__self : A_THREAD))
			return;
		usleep(100);
	}
}

static void unlock_guard(guard *g)
{
	bp_lock *locks = lock_of(g);

	if (__atomic_exchange_n(&locks[1].__holder, 0, __ATOMIC_SEQ_CST) != A_THREAD)
		bp_lock_release(locks);
}

int __cxa_guard_acquire(guard *);
void __cxa_guard_release(guard *);
void __cxa_guard_abort(guard *);

/* Returns 1, with the guard's lock held, if the caller is to construct the object. If it is aborted, the next one starts again. */
int __cxa_guard_acquire(guard *g)
{
	lock_guard(g);
	if (!(LOAD(g) & DONE))
		return 1;
	unlock_guard(g);
	return 0;
}

/* Releases the guard's lock. */
void __cxa_guard_release(guard *g)
{
	__atomic_or_fetch(g, DONE, __ATOMIC_SEQ_CST);
	unlock_guard(g);
}

/* Releases the guard's lock, when the constructor has thrown. */
void __cxa_guard_abort(guard *g)
{
	unlock_guard(g);
}

void __cxa_pure_virtual(void);
void __cxa_pure_virtual(void)
{
	if (in_task())
		fail("a pure virtual function was called");
	abort();
}
