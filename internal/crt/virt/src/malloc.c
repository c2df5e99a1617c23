/*
 * The heap. Each SBC allocates from an arena of its own, and a block goes back to the arena that it
 * came from. SBC 0's is the main arena: it grows by sbrk, serves every SBC's large blocks, and lends
 * the others their memory in segments. Its lock may be taken while another arena's is held.
 */
#include "bins.h"
#include "runtime.h"
#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

/* A checked program has other functions of some of the standard names, in check/heap.c, which are built on the ones here. */
#ifdef __BP_CHECK
#include "check/memory.h"
#define PLAIN(name) __bp_plain_##name
#else
#define PLAIN(name) name
#endif

enum {
	ARENAS = 16,
	GROWTH = 64 << 10, /* of the main arena */
	LARGE = 256 << 10,
	LINE = 128, /* a cache line, and the one that a processor may fetch with it */

	/* A segment is a used chunk of the main arena. A line at each end keeps its own chunks from the neighbours. */
	SEGMENT = 1 << 20,
	SEGMENT_ROOM = SEGMENT - 2 * LINE,
};

struct arena {
	struct mutex mutex;
	struct chunk *spare; /* the first chunk of the segment that last became empty; it may be in use again */
	struct bins bins;
} __attribute__((aligned(LINE)));

extern char __heap_start[];
extern void *sbrk(ptrdiff_t);

static struct arena arenas[ARENAS];
static struct arena *const main_arena = &arenas[0];

/* The main arena's lock guards changes. Every free reads the fence, so it has a line to itself. */
static struct {
	struct chunk *fence; /* an empty, used chunk at the end of the heap */
	char *end;           /* of the memory that sbrk last gave */
} __attribute__((aligned(LINE))) top;

static inline void lock(struct arena *a)
{
	defer_abort();
	mutex_take(&a->mutex);
}

static inline void unlock(struct arena *a)
{
	mutex_unlock_to_all(&a->mutex);
	allow_abort();
}

/* Returns a new free chunk of the main arena, of at least size. The program may be calling sbrk too. */
static __attribute__((noinline)) struct chunk *grow(size_t size)
{
	if (sbrk(0) == top.end && top.fence->head & AFTER_FREE && top.fence->before < size)
		size -= top.fence->before;
	size_t more = (size + 2 * ALIGNMENT + GROWTH - 1) & -(size_t)GROWTH;
	char *start = sbrk(more);
	struct chunk *c = top.fence;

	if (start == (char *)-1)
		return NULL;
#ifdef __BP_CHECK
	__bp_heap_has_grown(start, more);
#endif
	if (start != top.end) {
		c = beyond(start, -(uintptr_t)start % ALIGNMENT);
		c->head = USED;
	}
	top.end = start + more;
	top.fence = (struct chunk *)(((uintptr_t)top.end - HEADER) & -(uintptr_t)ALIGNMENT);
	top.fence->head = USED;
	c->head += (char *)top.fence - (char *)c;
	return give_back(&main_arena->bins, c);
}

static struct chunk *borrow_segment(struct arena *, size_t size);

/* Returns a used chunk of an arena, or null. It takes the arena's lock. */
static inline struct chunk *take_from(unsigned number, size_t size)
{
	struct arena *a = &arenas[number];

	lock(a);
	struct chunk *c = find_free(&a->bins, size);
	if (__BP_UNLIKELY(!c))
		c = a == main_arena ? grow(size) : borrow_segment(a, size);
	if (c) {
		claim(&a->bins, c, size);
		c->arena = number;
	}
	unlock(a);
	return c;
}

/* Returns a new free chunk of a, of at least size, or null. It takes the main arena's lock. */
static __attribute__((noinline)) struct chunk *borrow_segment(struct arena *a, size_t size)
{
	struct chunk *segment = size <= SEGMENT_ROOM ? take_from(0, SEGMENT) : NULL;

	if (!segment)
		return NULL;
	struct chunk *c = beyond(segment, LINE);
	beyond(c, SEGMENT_ROOM)->head = USED;
	put_in_bin(&a->bins, c, SEGMENT_ROOM);
	return c;
}

/* Gives a's spare segment back, if it is still empty. It takes the main arena's lock. */
static __attribute__((noinline)) void return_spare(struct arena *a)
{
	struct chunk *c = a->spare;

	a->spare = NULL;
	if (c && c->head == SEGMENT_ROOM) {
		unbin(&a->bins, c);
		lock(main_arena);
		give_back(&main_arena->bins, beyond(c, -LINE));
		unlock(main_arena);
	}
}

/* Gives the main arena every empty segment. It takes each arena's lock in turn. */
static void return_all_spares(void)
{
	for (struct arena *a = main_arena + 1; a < arenas + ARENAS; a++) {
		lock(a);
		return_spare(a);
		unlock(a);
	}
}

/* The last resort, when memory is short. It sets errno if no arena has room. */
static __attribute__((noinline)) struct chunk *take_from_any(size_t size)
{
	struct chunk *c = NULL;

	return_all_spares();
	for (unsigned number = 0; !c && number < ARENAS; number++)
		c = take_from(number, size);
	if (!c)
		errno = ENOMEM;
	return c;
}

/* Returns a used chunk, or null with errno set. */
static inline struct chunk *take(size_t size)
{
	struct chunk *c = take_from(size < LARGE ? (unsigned)__bp_self->__sbc % ARENAS : 0, size);

	return c ? c : take_from_any(size);
}

/* The size of the chunk for a block; larger than the heap if the block is. */
static inline size_t chunk_size(size_t bytes)
{
	if (bytes > __BP_PROGRAM_END)
		return __BP_PROGRAM_END;
	bytes = (bytes + sizeof(size_t) + ALIGNMENT - 1) & -(size_t)ALIGNMENT;
	return bytes < SMALLEST ? SMALLEST : bytes;
}

static inline void *block_of(struct chunk *c)
{
	return c ? &c->next : NULL;
}

static inline struct chunk *chunk_of(void *block)
{
	return beyond(block, -HEADER);
}

/* Checks that a block is in use, and returns its arena with the lock taken. */
static inline struct arena *lock_arena_of(void *block)
{
	struct chunk *c = chunk_of(block), *fence = __atomic_load_n(&top.fence, __ATOMIC_RELAXED);

	if ((uintptr_t)block % ALIGNMENT || (char *)c < __heap_start || c >= fence)
		fail("free or realloc was given a pointer that did not come from malloc");
	unsigned number = c->arena;
	struct arena *a = &arenas[number % ARENAS];
	lock(a);
	if (number >= ARENAS || !(c->head & USED) || size_of(c) < SMALLEST || size_of(c) > (size_t)((char *)fence - (char *)c) ||
	    beyond(c, size_of(c))->head & AFTER_FREE)
		fail("free or realloc was given a block that is already free, or that an overrun has damaged");
	return a;
}

/* Gives a block's chunk a new size where it lies, if there is room. It takes the arena's lock. */
static int resize(void *block, size_t size)
{
	struct arena *a = lock_arena_of(block);
	struct chunk *c = chunk_of(block), *after = beyond(c, size_of(c));

	if (size_of(c) < size && a == main_arena && after == top.fence)
		grow(size - size_of(c) + SMALLEST);
	if (size_of(c) < size && !(after->head & USED) && size_of(c) + size_of(after) >= size) {
		claim(&a->bins, after, size_of(after));
		c->head += size_of(after);
	}
	int fits = size_of(c) >= size;
	if (fits)
		trim(&a->bins, c, size);
	unlock(a);
	return fits;
}

/* A call is slow under QEMU, so malloc and free have all that they usually do inline. */
STANDARD __attribute__((flatten)) void *PLAIN(malloc)(size_t bytes)
{
	return block_of(take(chunk_size(bytes)));
}

STANDARD __attribute__((flatten)) void PLAIN(free)(void *block)
{
	if (!block)
		return;
	struct arena *a = lock_arena_of(block);
	struct chunk *c = give_back(&a->bins, chunk_of(block));

	/* An arena keeps one empty segment, or it might borrow and return one at every call. */
	if (__BP_UNLIKELY(c->head == SEGMENT_ROOM) && a != main_arena && c != a->spare) {
		return_spare(a);
		a->spare = c;
	}
	unlock(a);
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

STANDARD size_t PLAIN(malloc_usable_size)(void *block)
{
	return block ? size_of(chunk_of(block)) - sizeof(size_t) : 0;
}

STANDARD void *PLAIN(realloc)(void *block, size_t bytes)
{
	size_t size = chunk_size(bytes);

	if (!block)
		return PLAIN(malloc)(bytes);
	if (resize(block, size))
		return block;
	void *moved = block_of(take(size));
	if (!moved) /* the spare segments have come back, and one may have been in the way */
		return resize(block, size) ? block : NULL;
	memcpy(moved, block, size_of(chunk_of(block)) - sizeof(size_t));
	PLAIN(free)(block);
	return moved;
}

STANDARD void *PLAIN(memalign)(size_t alignment, size_t bytes)
{
	if (alignment & (alignment - 1) || alignment > __BP_PROGRAM_END) {
		errno = EINVAL;
		return NULL;
	}
	if (alignment <= ALIGNMENT)
		return PLAIN(malloc)(bytes);
	struct chunk *front = take(chunk_size(bytes) + alignment + SMALLEST);
	if (!front)
		return NULL;
	struct arena *a = lock_arena_of(block_of(front));
	struct chunk *c = split(front, SMALLEST + -((uintptr_t)block_of(front) + SMALLEST) % alignment);
	c->arena = front->arena;
	give_back(&a->bins, front);
	trim(&a->bins, c, chunk_size(bytes));
	unlock(a);
	return block_of(c);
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
