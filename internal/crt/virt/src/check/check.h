/*
 * What the files of the checker share. Only a program that is built with --check is linked with them.
 * Its run-time library is built with __BP_CHECK defined, but without the compiler's access hooks.
 */
#ifndef CHECK_H
#define CHECK_H

#include "guard.h"
#include "runtime.h"
#include <stdint.h>

/* The parts of the checker's memory. The busy ones start at odd pages, since QEMU's TLB is direct-mapped. */
#define GIB (1L << 30)
#define RACE_SHADOW __BP_CHECK_BASE                  /* 32 GiB */
#define MEMORY_AREA (__BP_CHECK_BASE + 32 * GIB)     /* 1 GiB, for the checks of the heap */
#define TABLES_AREA (__BP_CHECK_BASE + 33 * GIB)     /* 1 GiB */
#define POOL_AREA (__BP_CHECK_BASE + 34 * GIB)       /* 2 GiB */
#define TABLE(n) (TABLES_AREA + (n) * ((128L << 20) + 37 * 4096) + 11 * 4096) /* 128 MiB each, but half that for the last */

enum { STACK_TABLE, SITE_TABLE, EPOCH_TABLE, TOUCHED_TABLE, SPILL_TABLE, HISTORY_TABLE, ORDER_TABLE, OBJECT_TABLE };

/*
 * Marks a function that a program calls all the time. Under QEMU a return, or a jump to another page, costs as much as some
 * twenty instructions. So all that it calls is inlined, unless that is RARE, and it lies within a page if it fits in size bytes.
 */
#define BUSY(size) __attribute__((flatten, aligned(size)))
#define RARE __attribute__((noinline, cold))
#define LIKELY(x) __builtin_expect(!!(x), 1)

/* pool.c. The caller holds the checker's lock. A block is not zeroed, and is freed with the size that it was asked for with. */
void *__bp_pool_take(size_t);
void __bp_pool_give(void *, size_t);

/* stack.c: a list of words that is stored once, and for good. 0 stands for the empty one, and for any once the table is full. */
typedef uint32_t list_id;
list_id __bp_store_list(const uint32_t *words, unsigned count);
const uint32_t *__bp_stored_list(list_id, unsigned *count);

/* The return addresses in the program's own code, innermost first. It takes no lock. */
list_id __bp_current_stack(void);
/* The same, for the callers of the function with a frame pointer. */
list_id __bp_callers_of(uintptr_t frame);
/* The same, without that function's own caller. */
list_id __bp_callers_of_caller(uintptr_t frame);
/* A stack with one more address at its inner end. */
list_id __bp_push_frame(uint32_t address, list_id callers);

/* The callers of some of the program's active functions, each below the lower half of its frame pointer. A function clears its entry as it begins. */
enum { KNOWN_FRAMES = 32 };
extern __thread uint64_t __bp_known_frames[KNOWN_FRAMES];

static inline uint64_t *entry_for_frame(uintptr_t frame)
{
	return &__bp_known_frames[frame / 16 % KNOWN_FRAMES];
}

static inline int recall_callers(uintptr_t frame, list_id *callers)
{
	uint64_t entry = *entry_for_frame(frame);

	*callers = entry;
	return entry >> 32 == (uint32_t)frame;
}

static inline void remember_callers(uintptr_t frame, list_id callers)
{
	*entry_for_frame(frame) = frame << 32 | callers;
}

/* locks.c: the program's locks that the running task holds, the latest last, as in struct __bp_finding_part. */
enum { MAX_HELD = 64 };
extern __thread unsigned __bp_held_count;
const unsigned long *__bp_held(void);
list_id __bp_held_list(void);

/* The same, inline for when they have not changed. */
#define STALE_LIST ((list_id)-1)
extern __thread list_id __bp_stored_held;

static inline list_id held_list(void)
{
	return __bp_stored_held != STALE_LIST ? __bp_stored_held : __bp_held_list();
}

/* task.c: fills in what a part's task was. */
void __bp_identify(struct __bp_finding_part *);

/* lock_order.c: the running task is about to release a lock. */
void __bp_leave_order(const volatile void *lock);

/*
 * finding.c: ending the run with a report, in the terms of struct __bp_finding. Only the first task to begin
 * one returns from that. The texts are formats for printf. The caller does not hold the checker's lock.
 *
 *	struct __bp_finding *f = __bp_begin_finding("use of {object} after it was freed");
 *	f->__objects[0] = (struct __bp_finding_object){ address, size, block, block_size };
 *	__bp_add_part(__bp_self->__self, __bp_current_stack(), "{task} reads %zu bytes", size);
 *	__bp_end_finding();
 */
struct __bp_finding *__bp_begin_finding(const char *format, ...) __attribute__((format(printf, 1, 2)));
struct __bp_finding_part *__bp_add_part(bp_task, list_id stack, const char *format, ...) __attribute__((format(printf, 3, 4)));
void __bp_set_locks(struct __bp_finding_part *, list_id held);
void __bp_end_finding(void) __attribute__((noreturn));

/* shadow.c. Neither takes a lock that outlasts it. */
/* A block is being freed, which races as a write would. Its accesses are then forgotten. */
void __bp_race_free(uintptr_t address, size_t size);
/* Forgets the accesses to some memory, which has a new use. Freed memory needs no such call. */
void __bp_race_forget(uintptr_t address, size_t size);

#endif
