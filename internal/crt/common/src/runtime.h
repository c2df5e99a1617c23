/* What the files of the run-time library share, on every board. */
#ifndef RUNTIME_H
#define RUNTIME_H

#define __BP_NO_INLINES /* the library has the functions themselves */
#include <backplane.h>
#include <bp/fast.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A program may define its own function of a standard name, so the library never calls one of these. */
#define STANDARD __attribute__((weak))

/* These two end the program with a run-time error that has the given message. */
void __bp_failf(const char *format, ...) __attribute__((noreturn, format(printf, 1, 2)));

__attribute__((noreturn)) static inline void fail(const char *message)
{
	__bp_fail(__BP_ERR_MESSAGE, (long)message, 0, 0);
}

/* Null until the program enters an Ada block; see raise_in_ada. */
extern void (*__bp_ada_raise_error)(long error);

/* Raises the exception that Ada has for a kernel error. Returns if there is none, or if the task is in no Ada block. */
static inline void raise_in_ada(long error)
{
	if (__bp_ada_raise_error)
		__bp_ada_raise_error(error);
}

/*
 * The value of an integer or a pointer that was passed without a prototype. Where an int is not
 * widened, a word that looks like a negative one is taken for that, unless it is an address.
 */
static inline long loose_word(long word)
{
#ifdef __BP_NARROW_INT_ARGUMENTS
	if (word >> 31 == 1 && !__bp_is_global_or_heap((void *)word, 1))
		return (int)word;
#endif
	return word;
}

/* Compare-and-swap; see <bp/gate.h>. */
#define SWAP_IF __BP_SWAP_IF

/*
 * An abort that comes between defer_abort and allow_abort waits until the latter, so the
 * task can finish changing something that others will use. Pairs may nest.
 */
static inline void defer_abort(void)
{
	__bp_self->__abort_defer_depth++;
	__atomic_signal_fence(__ATOMIC_SEQ_CST);
}

static inline void allow_abort(void)
{
	__atomic_signal_fence(__ATOMIC_SEQ_CST);
	int depth = --__bp_self->__abort_defer_depth;
	__atomic_signal_fence(__ATOMIC_SEQ_CST);
	if (__BP_UNLIKELY(__bp_self->__abort_pending) && depth == 0)
		bp_yield();
}

/*
 * An alert, which brings a signal or a cancellation, likewise waits from hold_alerts until
 * release_alerts. It also waits for as long as an abort would. Pairs may nest.
 */
static inline void hold_alerts(void)
{
	__bp_self->__alert_defer_depth++;
	__atomic_signal_fence(__ATOMIC_SEQ_CST);
}

static inline void release_alerts(void)
{
	__atomic_signal_fence(__ATOMIC_SEQ_CST);
	int depth = --__bp_self->__alert_defer_depth;
	__atomic_signal_fence(__ATOMIC_SEQ_CST);
	if (__BP_UNLIKELY(__bp_self->__abort_pending) && depth == 0)
		bp_now(); /* any kernel call will do */
}

/* A lock that its holder may take again. Ready when zeroed. */
struct mutex {
	bp_lock lock;
	int depth;
};

/* Takes a mutex whose lock was not free. */
void __bp_mutex_wait(struct mutex *);

/* Takes a mutex, for a caller that holds alerts itself. mutex_unlock_to_all releases it. */
static inline void mutex_take(struct mutex *m)
{
	if (__bp_change_holder(&m->lock, 0, __bp_self->__self))
		m->depth = 1;
	else
		__bp_mutex_wait(m);
}

/* These take and release a mutex, and hold alerts in between. Neither defers an abort. */
static inline void mutex_lock(struct mutex *m)
{
	hold_alerts();
	mutex_take(m);
}

static inline void mutex_unlock(struct mutex *m)
{
	if (--m->depth == 0)
		__bp_lock_release(&m->lock);
	release_alerts();
}

/* The same, out of line. */
void __bp_mutex_lock(struct mutex *);
void __bp_mutex_unlock(struct mutex *);

/*
 * Releases what mutex_take took, and wakes all its waiters to compete for it, where mutex_unlock
 * hands it to the first. Handing over a mutex that is taken very often would form a convoy.
 */
static inline void mutex_unlock_to_all(struct mutex *m)
{
	if (--m->depth == 0 && !__bp_change_holder(&m->lock, __bp_self->__self, 0))
		__bp_wait_call(__BP_OP_UNLOCK_TO_ALL, &m->lock, 0, 0);
}

/* Waits until a task has ended, however it ends: takes a private lock that names it as the holder, which the kernel then passes on. */
static inline void await_end(bp_task task)
{
	bp_lock held_by_task = { task, 0 };

	__bp_lock_get(&held_by_task, BP_FOREVER);
	__BP_CHECKED(__bp_check_ended(task, 0));
}

/* Starts a task at the caller's priority, with a copy of its argument unless size is 0. A failure is a run-time error that names caller. */
bp_task __bp_spawn_peer(const char *caller, long function, const void *argument, size_t size, int sbc);

/* A board calls the first before the constructors, and the second between them and main. */
void __bp_join_machines(void);
void __bp_stop_unless_first_machine(void);

#ifdef __cplusplus
}
#endif
#endif
