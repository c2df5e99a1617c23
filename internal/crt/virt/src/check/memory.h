/* Whether an access is to memory that is in use: not to a freed block, beside a block, or in a finished task's stack. */
#ifndef MEMORY_H
#define MEMORY_H

#include "check.h"

enum { READ, WRITE }; /* for is_write */

enum { GRANULE = __BP_GRANULE };

extern char __heap_start[];

static inline int is_in_program(uintptr_t address)
{
	return address - __BP_PROGRAM_BASE < __BP_PROGRAM_END - __BP_PROGRAM_BASE;
}

static inline int is_in_heap(uintptr_t address)
{
	return address >= (uintptr_t)__heap_start && address < __BP_PROGRAM_END;
}

/* The byte that describes a granule of the program's memory; internal/abi/heap.go gives its values. */
static inline unsigned char *heap_shadow(uintptr_t address)
{
	return (unsigned char *)(__BP_HEAP_SHADOW - __BP_PROGRAM_BASE / GRANULE) + address / GRANULE;
}

/* Each slot's stack has 4 GiB of addresses to itself. This is the Local in each such window that a task has used. */
extern const struct __bp_local *__bp_stack_locals[__BP_SLOTS];

static inline uintptr_t stack_window(uintptr_t address)
{
	return address >> 32;
}

/* Each task calls this as it starts. */
static inline void register_stack(void)
{
	__bp_stack_locals[stack_window((uintptr_t)__bp_self) % __BP_SLOTS] = __bp_self;
}

/* The Local of the task whose stack holds an address, if that task has gone; otherwise null. */
static inline const struct __bp_local *finished_owner(uintptr_t address)
{
	if (stack_window(address) == stack_window((uintptr_t)__builtin_thread_pointer()))
		return NULL;
	const struct __bp_local *local = __bp_stack_locals[stack_window(address) % __BP_SLOTS];
	return local && !local->__gate && stack_window((uintptr_t)local) == stack_window(address) ? local : NULL;
}

/* is_live_range, for a range that starts in the program's memory. */
int __bp_is_live_span(uintptr_t start, size_t size);

/* The test of every access. It may say no to one that spans two granules. */
static inline int is_plainly_live(uintptr_t address, size_t size)
{
	return is_in_program(address) ? address % GRANULE + size + *heap_shadow(address) <= GRANULE : !finished_owner(address);
}

static inline int is_live_range(uintptr_t start, size_t size)
{
	return is_in_program(start) ? __bp_is_live_span(start, size) : !finished_owner(start);
}

/* Ends the run with a finding unless the range is in use. function is the one of the library that makes the access, or null. */
void __bp_check_memory(uintptr_t start, size_t size, int is_write, const char *function);

/* What the access hooks call. */
static inline void check_memory(uintptr_t address, size_t size, int is_write)
{
	if (__BP_UNLIKELY(size > GRANULE || !is_plainly_live(address, size)))
		__bp_check_memory(address, size, is_write, NULL);
}

/* Heap blocks. Each has its header just before it. */

static inline struct __bp_block_header *header_of(uintptr_t block)
{
	return (struct __bp_block_header *)block - 1;
}

static inline uintptr_t start_of(const struct __bp_block_header *h)
{
	return (uintptr_t)(h + 1);
}

struct block_info {
	uintptr_t start;
	size_t size;
	bp_task task;  /* who allocated it */
	list_id stack; /* and where */
};

/* Describes the block that holds an address, or returns 0. It takes time in proportion to the block's size. */
int __bp_find_block(uintptr_t address, struct block_info *);

/* memory.c: the finding about a pointer that function cannot free. */
__attribute__((noreturn)) void __bp_report_bad_free(const char *function, uintptr_t pointer);

/* quarantine.c. The caller defers aborts. */
void __bp_quarantine(struct __bp_block_header *);
void __bp_empty_quarantine(void);

/* The heap of ../malloc.c, from which the checked one takes its memory. */
void *__bp_plain_malloc(size_t);
void *__bp_plain_memalign(size_t alignment, size_t);
size_t __bp_plain_malloc_usable_size(void *);
void __bp_plain_free(void *);

/* That heap calls this with each piece of memory that it gets from sbrk. The program's own pieces stay unchecked. */
void __bp_heap_has_grown(char *start, size_t size);

/* What that heap gave for a block. */
static inline void *plain_block(const struct __bp_block_header *h)
{
	return (char *)start_of(h) - h->__lead;
}

#endif
