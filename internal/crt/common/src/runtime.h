/* What the files of the run-time library share. */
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

__attribute__((noreturn)) static inline void fail(const char *message)
{
	__bp_fail(__BP_ERR_MESSAGE, (long)message, 0, 0);
}

#define SWAP_IF __BP_SWAP_IF

/* Between these two the task is not killed: it is changing something that others will use. */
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

/* A lock that its holder may take again. Ready when zeroed. */
struct mutex {
	bp_lock lock;
	int depth;
};

void __bp_mutex_lock(struct mutex *);
void __bp_mutex_unlock(struct mutex *);

/* The same, with the uncontended case inline. */
static inline void mutex_lock(struct mutex *m)
{
	if (__bp_change_holder(&m->lock, 0, __bp_self->__self))
		m->depth = 1;
	else
		__bp_mutex_lock(m);
}

static inline void mutex_unlock(struct mutex *m)
{
	if (--m->depth == 0)
		__bp_lock_release(&m->lock);
}

/* For a mutex that is taken so often that handing it over in turn would form a convoy. */
static inline void mutex_unlock_to_all(struct mutex *m)
{
	if (--m->depth == 0 && !__bp_change_holder(&m->lock, __bp_self->__self, 0))
		__bp_wait_call(__BP_OP_UNLOCK_TO_ALL, &m->lock, 0, 0);
}

/* A lock that names a task as its holder is passed on when that task ends, however it ends. */
static inline void await_end(bp_task task)
{
	bp_lock life = { task, 0 };

	__bp_lock_get(&life, BP_FOREVER);
}

/* Asks the host. Gives its answer, or -1 with errno set. */
long __bp_host(long op, long a, long b, long c);

/* console.c: the caller holds __bp_output or __bp_input. */
extern struct mutex __bp_output, __bp_input;
void __bp_output_begin(int fd);
void __bp_output_put(char);
void __bp_output_write(const void *, size_t);
void __bp_output_end(void);
long __bp_input_read(void *, size_t);
int __bp_input_get(void);

/* peer.c: fail, with a format; and a task at the caller's priority, with a copy of its argument if size is not 0. */
void __bp_failf(const char *format, ...) __attribute__((noreturn, format(printf, 1, 2)));
bp_task __bp_spawn_peer(const char *caller, long function, const void *argument, size_t size, int sbc);

/* file.c */
int __bp_open(const char *path, int flags, int mode);
long __bp_write(int fd, const void *, size_t);

/* fopen.c */
int __bp_flush_all(void);

/* exit.c */
long __bp_exit(void *status);
extern void (*__bp_catch)(long error);

/* Does not return if the task is in an Ada block and the error is an exception there. */
static inline void offer_error(long error)
{
	if (__bp_catch)
		__bp_catch(error);
}

#ifdef __cplusplus
}
#endif
#endif
