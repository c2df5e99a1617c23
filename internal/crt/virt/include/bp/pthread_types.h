/* The types of <pthread.h>. Objects hold copies of these layouts, so they must stay. Each object is ready when zeroed. */
#ifndef __BP_PTHREAD_TYPES_H
#define __BP_PTHREAD_TYPES_H
#pragma GCC system_header

typedef unsigned long pthread_t; /* the thread's bp_task */
typedef unsigned pthread_key_t;
typedef unsigned long pthread_once_t; /* 0, then the task that runs the routine, then 1 */

typedef struct __pthread_attr {
	void *__stack;
	unsigned long __stack_size; /* 0 for the default */
	unsigned long __guard_size;
	unsigned long __affinity;
	int __has_affinity, __detach_state, __inherit, __policy, __priority;
	int __spare[3];
} pthread_attr_t;

/* Reports read the holders from the start of a mutex, a spin lock or a read-write lock. */
typedef struct __pthread_mutex {
	unsigned long __holder, __queue; /* one of the kernel's locks or events, by the kind */
	int __kind;                      /* 0 for a default mutex */
	unsigned __depth;
	int __ceiling, __state;
	unsigned long __last_holder;
	struct __pthread_mutex *__next; /* among its holder's mutexes with a ceiling */
} pthread_mutex_t;

typedef struct __pthread_spinlock {
	unsigned long __holder, __queue;
	unsigned long __mark; /* for the checker */
} pthread_spinlock_t;

typedef struct __pthread_cond {
	unsigned long __count, __queue; /* an event */
	unsigned __waiters;
	int __clock; /* 0 for the time of day */
} pthread_cond_t;

typedef struct __pthread_rwlock {
	unsigned long __holders[4]; /* the writer, or some of the readers */
	unsigned long __guard[3];
	unsigned long __count, __queue; /* an event */
	unsigned __readers, __waiters, __waiting_writers, __real_time_waiters;
	int __writing, __kind;
	unsigned long __patient_writer; /* one that waits with no time limit, or 0 */
	unsigned long __mark;           /* for the checker */
} pthread_rwlock_t;

typedef struct __pthread_barrier {
	unsigned long __count, __queue; /* an event, which counts the rounds that are complete */
	unsigned long __arrivals;
	unsigned __size, __inside;
} pthread_barrier_t;

typedef struct __pthread_mutexattr {
	int __kind, __ceiling, __shared;
} pthread_mutexattr_t;

typedef struct __pthread_condattr {
	int __clock, __shared;
} pthread_condattr_t;

typedef struct __pthread_rwlockattr {
	int __kind, __shared;
} pthread_rwlockattr_t;

typedef struct __pthread_barrierattr {
	int __shared;
} pthread_barrierattr_t;

#endif
