/*
 * The kernel's own services: tasks, time, locks and events.
 * docs/kernel.md describes each call.
 */
#ifndef BACKPLANE_H
#define BACKPLANE_H

#include <bp/fast.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Results of a wait. */
#define BP_OK 0
#define BP_TIMEOUT 1
#define BP_OWNER_DIED 2

#define BP_FOREVER __BP_FOREVER
#define BP_ANY_SBC (-1)

typedef unsigned long bp_task;      /* 0 is no task */
typedef struct __bp_lock bp_lock;   /* ready when zeroed */
typedef struct __bp_event bp_event; /* ready when zeroed */

/* Returns 0, with errno EAGAIN, if there is no room for another task. */
bp_task bp_spawn(long (*__fn)(void *), void *__arg, int __sbc, int __priority);
/* The function's result, or -1 if the task was killed. A task is joined once. */
long bp_join(bp_task);
void bp_kill(bp_task);

/* Times are nanoseconds. */
void bp_yield(void);
void bp_sleep(long __ns);
long bp_now(void);
int bp_sbc(void);
int bp_sbcs(void);

/* These take and release a lock. With BP_OWNER_DIED the caller holds it, and what it guards may be half changed. */
int bp_lock_get(bp_lock *, long __timeout);
void bp_lock_release(bp_lock *);

unsigned long bp_event_count(bp_event *);
/* Returns once the count differs from __seen. */
int bp_event_wait(bp_event *, unsigned long __seen, long __timeout);
void bp_event_wake(bp_event *);

/* These mark a static variable, or any bytes, as raced for on purpose, so that --check reports no race on them. */
#ifdef __BP_CHECK
#define BP_RACY __attribute__((__section__(".data.bp_racy")))
#define bp_racy(address, size) __bp_check_excuse(address, size)
#else
#define BP_RACY
#define bp_racy(address, size) ((void)(address), (void)(size))
#endif

/* Puts a text, formatted as by printf, on the caller's lane of the timeline. Without a trace it returns at once. */
void bp_mark(const char *__format, ...) __attribute__((__format__(__printf__, 1, 2)));

#if defined __OPTIMIZE__ && !defined __BP_NO_INLINES && !defined __BP_CHECK
__BP_INLINE_ONLY bp_task bp_spawn(long (*__fn)(void *), void *__arg, int __sbc, int __priority) { return __bp_spawn(__fn, __arg, __sbc, __priority); }
__BP_INLINE_ONLY long bp_join(bp_task __task) { return __bp_join(__task); }
__BP_INLINE_ONLY void bp_yield(void) { __bp_call3(__BP_OP_YIELD, 0, 0, 0); }
__BP_INLINE_ONLY int bp_lock_get(bp_lock *__lock, long __timeout) { return __bp_lock_get(__lock, __timeout); }
__BP_INLINE_ONLY void bp_lock_release(bp_lock *__lock) { __bp_lock_release(__lock); }
#endif

/* The board's devices, if it has any that a program can reach. */
#if __has_include(<bp/devices.h>)
#include <bp/devices.h>
#endif

#ifdef __cplusplus
}
#endif
#endif
