/*
 * The heap. Free chunks are merged with their neighbours and kept in bins by
 * size, so that no operation walks a list: picolibc's own takes time in
 * proportion to the number of free blocks.
 */
#include "runtime.h"
#include <errno.h>
#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* A chunk's memory starts at next, and takes in the following chunk's before. */
struct chunk {
	size_t before; /* the size of the chunk before, while that is free */
	size_t head;   /* its own size, and the flags */
	struct chunk *next, *previous; /* in its bin, while it is free */
};

enum {
	USED = 1,
	AFTER_FREE = 2,
	ALIGNMENT = 16,
	HEADER = offsetof(struct chunk, next),
	SMALLEST = sizeof(struct chunk),
	EXACT = 1024, /* below this each size has a bin; above it, each quarter of a doubling */
	BINS = 192,
	GROWTH = 64 << 10,
};

extern char __heap_start[];
extern void *sbrk(ptrdiff_t);

static struct mutex mutex;
static struct chunk *bins[BINS];
static uint64_t filled[BINS / 64];
static struct chunk *fence; /* an empty, used chunk at the end of the heap */
static char *end;           /* of the memory that sbrk last gave */

static inline size_t size_of(const struct chunk *c)
{
	return c->head & -(size_t)ALIGNMENT;
}

static inline struct chunk *beyond(void *start, size_t offset)
{
	return (struct chunk *)((char *)start + offset);
}

static inline unsigned bin_of(size_t size)
{
	if (size < EXACT)
		return size / ALIGNMENT;
	int top = 63 - __builtin_clzl(size);
	return EXACT / ALIGNMENT + (top - __builtin_ctz(EXACT)) * 4 + (size >> (top - 2) & 3);
}

static inline void unbin(struct chunk *c)
{
	unsigned bin = bin_of(size_of(c));

	if (c->next)
		c->next->previous = c->previous;
	if (c->previous)
		c->previous->next = c->next;
	else if (!(bins[bin] = c->next))
		filled[bin / 64] &= ~(1UL << bin % 64);
}

/* Frees a used chunk, and returns the chunk that it has become part of. */
static struct chunk *give_back(struct chunk *c)
{
	size_t size = size_of(c);
	struct chunk *after = beyond(c, size);

	c->head &= ~USED; /* so that a second free is seen, even once it is merged */
	if (!(after->head & USED)) {
		unbin(after);
		size += size_of(after);
	}
	if (c->head & AFTER_FREE) {
		c = beyond(c, -c->before);
		unbin(c);
		size += size_of(c);
	}
	c->head = size;
	after = beyond(c, size);
	after->before = size;
	after->head |= AFTER_FREE;

	unsigned bin = bin_of(size);
	c->previous = NULL;
	if ((c->next = bins[bin]))
		c->next->previous = c;
	bins[bin] = c;
	filled[bin / 64] |= 1UL << bin % 64;
	return c;
}

/* Makes a used chunk two, the first of the given size, and returns the second. */
static inline struct chunk *split(struct chunk *c, size_t size)
{
	struct chunk *rest = beyond(c, size);

	rest->head = (size_of(c) - size) | USED;
	c->head -= size_of(rest);
	return rest;
}

static inline void trim(struct chunk *c, size_t size)
{
	if (size_of(c) - size >= SMALLEST)
		give_back(split(c, size));
}

static inline void claim(struct chunk *c)
{
	unbin(c);
	c->head |= USED;
	beyond(c, size_of(c))->head &= ~AFTER_FREE;
}

/* Returns a new free chunk of at least size. The program may be calling sbrk too. */
static struct chunk *grow(size_t size)
{
	if (sbrk(0) == end && fence->head & AFTER_FREE && fence->before < size)
		size -= fence->before;
	size_t more = (size + 2 * ALIGNMENT + GROWTH - 1) & -(size_t)GROWTH;
	char *start = sbrk(more);
	struct chunk *c = fence;

	if (start == (char *)-1)
		return NULL;
	if (start != end) {
		c = beyond(start, -(uintptr_t)start % ALIGNMENT);
		c->head = USED;
	}
	end = start + more;
	fence = (struct chunk *)(((uintptr_t)end - HEADER) & -(uintptr_t)ALIGNMENT);
	fence->head = USED;
	c->head += (char *)fence - (char *)c;
	return give_back(c);
}

static inline struct chunk *take(size_t size)
{
	unsigned bin = bin_of(size);
	struct chunk *c = bins[bin];

	if (!c || size_of(c) < size) {
		c = NULL;
		for (bin++; !c && bin < BINS; bin = (bin | 63) + 1)
			if (filled[bin / 64] >> bin % 64)
				c = bins[bin + __builtin_ctzl(filled[bin / 64] >> bin % 64)];
		if (!c && !(c = grow(size)))
			return NULL;
	}
	claim(c);
	trim(c, size);
	return c;
}

/* The size of the chunk for a block; larger than the heap if the block is. */
static inline size_t chunk_size(size_t bytes)
{
	if (bytes > __BP_PROGRAM_END)
		return __BP_PROGRAM_END;
	bytes = (bytes + sizeof(size_t) + ALIGNMENT - 1) & -(size_t)ALIGNMENT;
	return bytes < SMALLEST ? SMALLEST : bytes;
}

static inline void lock(void)
{
	defer_abort();
	mutex_lock(&mutex);
}

static inline void unlock(void)
{
	mutex_unlock_to_all(&mutex);
	allow_abort();
}

static inline void *unlock_with(struct chunk *c)
{
	unlock();
	if (c)
		return &c->next;
	errno = ENOMEM;
	return NULL;
}

static inline struct chunk *chunk_of(void *block)
{
	struct chunk *c = beyond(block, -HEADER);

	if ((uintptr_t)block % ALIGNMENT || (char *)c < __heap_start || c >= fence)
		fail("free or realloc was given a pointer that did not come from malloc");
	if (!(c->head & USED) || size_of(c) < SMALLEST || size_of(c) > (size_t)((char *)fence - (char *)c) || beyond(c, size_of(c))->head & AFTER_FREE)
		fail("free or realloc was given a block that is already free, or that an overrun has damaged");
	return c;
}

STANDARD void *malloc(size_t bytes)
{
	lock();
	return unlock_with(take(chunk_size(bytes)));
}

STANDARD void free(void *block)
{
	if (!block)
		return;
	lock();
	give_back(chunk_of(block));
	unlock();
}

STANDARD void cfree(void *block)
{
	free(block);
}

STANDARD void *calloc(size_t count, size_t each)
{
	size_t bytes;
	void *block = malloc(__builtin_mul_overflow(count, each, &bytes) ? SIZE_MAX : bytes);

	return block ? memset(block, 0, bytes) : NULL;
}

STANDARD size_t malloc_usable_size(void *block)
{
	return block ? size_of(beyond(block, -HEADER)) - sizeof(size_t) : 0;
}

STANDARD void *realloc(void *block, size_t bytes)
{
	size_t size = chunk_size(bytes);

	if (!block)
		return malloc(bytes);
	lock();
	struct chunk *c = chunk_of(block), *after = beyond(c, size_of(c));
	if (size_of(c) < size && after == fence)
		grow(size - size_of(c) + SMALLEST);
	if (size_of(c) < size && !(after->head & USED) && size_of(c) + size_of(after) >= size) {
		claim(after);
		c->head += size_of(after);
	}
	if (size_of(c) >= size) {
		trim(c, size);
		return unlock_with(c);
	}
	void *moved = unlock_with(take(size));
	if (moved) {
		memcpy(moved, block, size_of(c) - sizeof(size_t));
		free(block);
	}
	return moved;
}

STANDARD void *memalign(size_t alignment, size_t bytes)
{
	if (alignment & (alignment - 1) || alignment > __BP_PROGRAM_END) {
		errno = EINVAL;
		return NULL;
	}
	if (alignment <= ALIGNMENT)
		return malloc(bytes);
	lock();
	struct chunk *c = take(chunk_size(bytes) + alignment + SMALLEST);
	if (c) {
		struct chunk *front = c;
		c = split(front, SMALLEST + -((uintptr_t)&front->next + SMALLEST) % alignment);
		give_back(front);
		trim(c, chunk_size(bytes));
	}
	return unlock_with(c);
}

STANDARD void *aligned_alloc(size_t alignment, size_t bytes)
{
	return memalign(alignment, bytes);
}

STANDARD int posix_memalign(void **block, size_t alignment, size_t bytes)
{
	void *made = alignment < sizeof(void *) ? (errno = EINVAL, NULL) : memalign(alignment, bytes);

	if (!made)
		return errno;
	*block = made;
	return 0;
}
