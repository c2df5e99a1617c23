/* What the files behind <pthread.h> share. */
#ifndef PTHREADS_H
#define PTHREADS_H

#include "thread.h"

#include "clock.h"
#include <errno.h>
#include <pthread.h>

/* A deadline, beside those by bp_now. __bp_deadline gives the first, which is an error only if the call would have to wait. */
enum { MALFORMED = -1, NO_WAIT = -2 };

/* The error of a call that would have to wait, but may not by its deadline; or 0. */
static inline int refusal_to_wait(long deadline)
{
	return deadline == NO_WAIT ? EBUSY : deadline == MALFORMED ? EINVAL : 0;
}

static inline int is_clock_for_waits(clockid_t clock)
{
	return clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC;
}

/* Stores an attribute whose values run from 0 to last. */
static inline int set_choice(int *attribute, int value, int last)
{
	if (value < 0 || value > last)
		return EINVAL;
	*attribute = value;
	return 0;
}

static inline int give(int *out, int value)
{
	*out = value;
	return 0;
}

#define ALL_WAITERS (~0UL)

enum { PAGE_BYTES = 4096 };

/* A mutex's kind is its type, its protocol times PROTOCOL, and perhaps ROBUST. */
enum {
	TYPES = 3,
	PROTOCOL = 4,
	INHERITS = PTHREAD_PRIO_INHERIT * PROTOCOL,
	HAS_CEILING = PTHREAD_PRIO_PROTECT * PROTOCOL,
	ROBUST = 16,
	DESTROYED = 32,
};

/*
 * wordlock.c: a lock that is the count of an event, which holds 0 or its holder. Unlike one of the kernel's
 * locks it lends no priority, stays locked when its holder ends, and can be released by any task.
 */
int __bp_take_wordlock(bp_event *, long deadline, const char *state, const char *text);
void __bp_release_wordlock(bp_event *);

static inline bp_task holder_in(const unsigned long *word)
{
	return __atomic_load_n(word, __ATOMIC_RELAXED) & ~__BP_CONTENDED;
}

/*
 * users.c: an object may be destroyed and freed while threads that it has let go have yet to run. So
 * it counts those who will still touch it, each counts itself out last, and its destroyer waits for 0.
 */
void __bp_wake_destroyers(void);
void __bp_await_users(unsigned *users, const void *object);

#define BEING_DESTROYED (1U << 31)

static inline void count_out(unsigned *users, unsigned n)
{
	if (__atomic_sub_fetch(users, n, __ATOMIC_ACQ_REL) == BEING_DESTROYED)
		__bp_wake_destroyers();
}

/* pthread_sched.c. The real-time priorities are the kernel's own. The caller of a function holds t's guard. */
enum { LOWEST_PRIORITY = 1, HIGHEST_PRIORITY = 99 };

static inline int is_real_time_priority(int priority)
{
	return priority >= LOWEST_PRIORITY && priority <= HIGHEST_PRIORITY;
}

int __bp_is_schedule(int policy, int priority);
int __bp_own_priority(struct thread *t); /* the kernel's, without any ceiling */
void __bp_apply_priority(struct thread *t);
void __bp_apply_policy(struct thread *t);

/* pthread_affinity.c. Returns the next SBC in turn of those that an affinity allows. */
int __bp_choose_sbc(unsigned long affinity);

/* pthread_stack.c */
size_t __bp_default_stack_size(void);
void __bp_uncount_large_stack(void);
void __bp_run_on_supplied_stack(struct thread *, void (*run)(struct thread *)) __attribute__((noreturn));
void __bp_check_supplied_stack(struct thread *);
struct birth;
struct __bp_result __bp_start_task(struct birth *, long (*entry)(void *), int sbc);

/* What a new thread's record is made from. It stays on the stack of its creator. */
struct birth {
	pthread_t *id;
	pthread_attr_t attr;
	void *(*function)(void *);
	void *argument;
	int has_large_stack;
	unsigned long signal_mask, float_status;
};

/* pthread_exit.c. These end the caller, with and without its clean-up handlers. */
void __bp_exit_thread(void *result) __attribute__((noreturn));
void __bp_end_thread(void *result) __attribute__((noreturn));

/* The caller's clean-up handlers, innermost first. An asynchronous cancellation may come at any step of a change. */
extern __thread struct __pthread_cleanup *__bp_cleanups;

static inline void push_cleanup(struct __pthread_cleanup *c, void (*function)(void *), void *argument)
{
	*c = (struct __pthread_cleanup){ function, argument, __bp_cleanups };
	__atomic_signal_fence(__ATOMIC_SEQ_CST);
	__bp_cleanups = c;
}

static inline void drop_cleanup(struct __pthread_cleanup *c)
{
	__bp_cleanups = c->__outer;
	__atomic_signal_fence(__ATOMIC_SEQ_CST);
}

/* pthread_key.c sets this. It runs the destructors of the caller's C++ objects and keys. */
extern void (*__bp_run_destructors)(struct thread *);

#endif
