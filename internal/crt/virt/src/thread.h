/*
 * What threads, signals and the calls that wait all build on: each task's record, alerts, and waits.
 *
 * An alert has another task run a function of the library's soon, whether that task computes or waits.
 * It is put off while the task holds a struct mutex, defers an abort, or holds alerts; see runtime.h.
 */
#ifndef THREAD_H
#define THREAD_H

#include "runtime.h"

/*
 * What the library keeps for a thread, or for any other task once that has used one of POSIX's calls.
 * There is a record for each of the kernel's slots, so none is ever freed. A pthread_t is a bp_task.
 */
struct thread {
	struct mutex guard;
	bp_task task; /* the rest is zeroed when this changes */

	/* Under the guard. */
	char is_thread; /* pthread_create made it */
	char detached;
	char ended; /* set only by a thread's return and by pthread_exit: the kernel knows of other ends */
	char joined;
	char has_large_stack; /* it counts against LARGE_STACKS, in pthread_stack.c */
	bp_task joiner;
	void *result;
	bp_event end;
	int policy, priority;
	int ceiling;            /* the highest of the mutexes that it holds, or 0 */
	unsigned long affinity; /* a bit for each SBC of this machine that it may use; 0 is all */
	const char *name;

	/* Atomic. */
	unsigned alerts; /* a bit for each enum alert that it has yet to act on */
	int cancel_pending;

	/* Set before it runs. */
	void *(*function)(void *);
	void *argument;
	void *supplied_stack;
	size_t stack_size, guard_size;
	unsigned long float_status;

	/* Its own. */
	struct __bp_local *local;
	char cancel_disabled, cancel_asynchronous;
	struct __pthread_mutex *ceilings; /* the mutexes with a ceiling that it holds */
	struct key_value *values;         /* from malloc, by key */
	unsigned value_count;
	struct queue *awaited_queue;           /* the message queue in whose wait it is, or from whose wait it has jumped */
	void (*release_queue)(struct queue *); /* its end calls this for that queue */

	/* Under the guard of the read-write lock that it waits for. */
	const void *awaited_rwlock;
	char awaits_writing;

	/* For signals. A new thread inherits the mask. */
	unsigned long signal_mask;
};

/* The records by slot, of which those below __bp_thread_count have been used. */
extern struct thread __bp_threads[];
extern unsigned __bp_thread_count;

/* From image.ld: each task's thread-local storage. */
extern const struct {
	const long *pattern;
	size_t filled, size, alignment;
} __bp_tls;

extern bp_task __bp_main_task;
extern struct __bp_local *__bp_main_local;
extern int __bp_has_threads;

extern __thread struct thread *__bp_current; /* null until this_thread is first called */
struct thread *__bp_adopt(void);

/* The caller's record. The first call takes and releases its guard. */
static inline struct thread *this_thread(void)
{
	return __BP_UNLIKELY(!__bp_current) ? __bp_adopt() : __bp_current;
}

/* Returns a task's record, and takes its guard. Gives null if it has been joined, or is another task that has none; main always has one. */
struct thread *__bp_lock_thread(bp_task);

/* The same for a task that is to get its record now. Gives null if it has had one already. */
struct thread *__bp_claim_thread(bp_task);

static inline void unlock_thread(struct thread *t)
{
	__bp_mutex_unlock(&t->guard);
}

/* Asks the kernel whether a task has neither finished nor been aborted. */
static inline int is_alive(bp_task task)
{
	return __bp_call3(__BP_OP_CALLABLE, task, 0, 0).__a0 == 0;
}

/* If this is set, each thread calls it once it counts as ended. Alerts are held. */
extern void (*__bp_on_thread_end)(struct thread *);

/* Why a wait has ended. */
enum wait_end {
	WAIT_OVER,        /* the event's count has moved on, or the semaphore is taken */
	WAIT_TIMED_OUT,
	WAIT_RESTARTABLE, /* signal handlers have run, all of which allow the call to go on */
	WAIT_INTERRUPTED, /* one has run that does not */
};

/* A task acts on them in this order. A signal comes last, since its handler may jump away and leave the others waiting. */
enum alert { ALERT_MOVE, ALERT_CANCEL, ALERT_SIGNAL, ALERTS };

/*
 * What a task runs for an alert. It returns WAIT_RESTARTABLE or WAIT_INTERRUPTED if it has run a handler,
 * or else 0. It need not return, and other alerts may come while it runs. Each kind has one function.
 */
typedef int alert_function(void);

/* The caller holds t's guard. If t is the caller's own record, the function runs once that is released. */
void __bp_alert(struct thread *t, enum alert, alert_function *);

/* Set by the first alert, and by the first pthread_cancel, so that other programs link neither. */
extern int (*__bp_run_alerts)(void);
extern void (*__bp_test_cancel)(void);

/* A cancellation point: does not return if the caller is to be cancelled. */
static inline void test_cancel(void)
{
	void (*test)(void) = __atomic_load_n(&__bp_test_cancel, __ATOMIC_ACQUIRE);

	if (__BP_UNLIKELY(test))
		test();
}

enum { CANCELLATION_POINT = 1, INTERRUPTIBLE = 2 /* a signal handler ends the wait */ };

struct wait {
	long deadline; /* by bp_now, or BP_FOREVER */
	int flags;
	/* For reports, as for __bp_explain. Without a text they use the kernel's words. */
	const char *state, *text;
	const volatile void *object;
	bp_task peer;
};

/*
 * Every wait of POSIX's goes through here. op is __BP_OP_WAIT, whose argument is the count seen; __BP_OP_ACQUIRE,
 * __BP_OP_LOCK or __BP_OP_SLEEP; or, with no deadline, __BP_OP_JOIN or __BP_OP_HOST. For the last, object is the
 * host's call, which must be safe to repeat. The result is the kernel's, or __BP_ERR_ALERTED and an enum wait_end.
 *
 * Alerts run within the wait even if the caller holds them. So a caller that holds them from its test of a
 * condition on misses no handler. It must hold no lock that a handler, or the end of its thread, cannot bear.
 */
struct __bp_result __bp_await(const struct wait *, long op, long object, long argument);

static inline enum wait_end end_of(struct __bp_result r)
{
	return r.__a0 == __BP_ERR_ALERTED ? (enum wait_end)r.__a1 : r.__a0 == __BP_ERR_TIMEOUT ? WAIT_TIMED_OUT : WAIT_OVER;
}

/* Waits until an event's count differs from seen. */
static inline enum wait_end await_event(const struct wait *w, bp_event *event, unsigned long seen)
{
	return end_of(__bp_await(w, __BP_OP_WAIT, (long)event, seen));
}

/* A P of one of the kernel's semaphores. */
static inline enum wait_end await_semaphore(const struct wait *w, int *semaphore)
{
	return end_of(__bp_await(w, __BP_OP_ACQUIRE, (long)semaphore, 0));
}

/* Never gives WAIT_OVER. */
static inline enum wait_end await_deadline(const struct wait *w)
{
	enum wait_end end = end_of(__bp_await(w, __BP_OP_SLEEP, 0, 0));

	return end == WAIT_OVER ? WAIT_TIMED_OUT : end;
}

/* Adds to an event's count, and wakes up to limit of its waiters, by priority. Gives how many it woke, and whether others still wait. */
struct __bp_result __bp_wake_some(bp_event *, unsigned long delta, unsigned long limit);

#endif
