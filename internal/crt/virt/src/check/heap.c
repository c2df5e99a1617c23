/*
 * The heap of a checked program. Each block is one of the plain heap, with a header before it and a red zone after it.
 * The shadow marks all of the heap as dead but for the blocks in use.
 */
#include "memory.h"
#include <errno.h>
#include <malloc.h>
#include <stdlib.h>

void *__real_memcpy(void *, const void *, size_t);
void *__real_memset(void *, int, size_t);

enum {
	LARGEST_RED_ZONE = 64 << 10,
	GROWS_IN_PLACE = 4 << 10, /* the size from which realloc lets a block grow into its red zone */
};

static size_t whole_granules(size_t size)
{
	return (size + GRANULE - 1) & -(size_t)GRANULE;
}

/* Sets the shadow of whole granules. Most blocks have only a few, for which a call would cost more. */
static inline void mark(uintptr_t start, size_t size, unsigned char value)
{
	unsigned char *shadow = heap_shadow(start);

	if (size > 16 * GRANULE)
		__real_memset(shadow, value, size / GRANULE);
	else
		for (size_t i = 0; i < size / GRANULE; i++)
			shadow[i] = value;
}

static inline void mark_live(uintptr_t start, size_t size)
{
	mark(start, size, 0);
	if (size % GRANULE)
		*heap_shadow(start + size) = GRANULE - size % GRANULE;
}

void __bp_heap_has_grown(char *start, size_t size)
{
	uintptr_t first = whole_granules((uintptr_t)start);

	mark(first, (uintptr_t)start + size - first, __BP_SHADOW_UNUSED);
}

/* The next block's header serves a small one as a red zone. */
static size_t red_zone(size_t size)
{
	return size / 8 < LARGEST_RED_ZONE ? size / 8 / GRANULE * GRANULE : LARGEST_RED_ZONE;
}

static char *take_plain(size_t alignment, size_t size)
{
	return alignment <= GRANULE ? __bp_plain_malloc(size) : __bp_plain_memalign(alignment, size);
}

/* alignment is a power of two. Returns null, with errno set, if there is no room. */
static void *allocate(size_t alignment, size_t size, list_id stack)
{
	size_t lead = alignment > sizeof(struct __bp_block_header) ? alignment : sizeof(struct __bp_block_header);

	if (size > __BP_PROGRAM_END) {
		errno = ENOMEM;
		return NULL;
	}
	/* The plain heap's own header, of 8 bytes, fills the last granule. */
	size_t granules = lead + whole_granules(size + red_zone(size)), whole = granules + 8;
	defer_abort();
	char *plain = take_plain(alignment, whole);
	if (!plain) {
		__bp_empty_quarantine();
		plain = take_plain(alignment, whole);
	}
	if (plain) {
		uintptr_t block = (uintptr_t)plain + lead, end = block + whole_granules(size);
		*header_of(block) = (struct __bp_block_header){ .__size = size, .__lead = lead, .__allocated_at = stack, .__allocated_by = __bp_self->__self };
		mark((uintptr_t)plain, lead, __BP_SHADOW_UNUSED);
		mark(end, (uintptr_t)plain + granules + GRANULE - end, __BP_SHADOW_UNUSED);
		mark_live(block, size);
		*heap_shadow(block - 1) = __BP_SHADOW_HEADER;
	}
	allow_abort();
	return plain ? plain + lead : NULL;
}

/* The header of a block in use. Any other pointer is a finding. */
static struct __bp_block_header *header_in_use(const char *function, void *block)
{
	uintptr_t start = (uintptr_t)block;

	if (start % GRANULE || !is_in_heap(start) || *heap_shadow(start - 1) != __BP_SHADOW_HEADER || header_of(start)->__freed_by)
		__bp_report_bad_free(function, start);
	return header_of(start);
}

static void release(const char *function, void *block, list_id stack)
{
	struct __bp_block_header *h = header_in_use(function, block);
	unsigned long nobody = 0;

	__bp_race_free((uintptr_t)block, h->__size);
	defer_abort();
	if (!__atomic_compare_exchange_n(&h->__freed_by, &nobody, __bp_self->__self, 0, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE))
		__bp_report_bad_free(function, (uintptr_t)block);
	h->__freed_at = stack;
	mark((uintptr_t)block, whole_granules(h->__size), __BP_SHADOW_FREED);
	__bp_quarantine(h);
	allow_abort();
}

BUSY(1024) STANDARD void *malloc(size_t size)
{
	return allocate(GRANULE, size, __bp_current_stack());
}

STANDARD void *memalign(size_t alignment, size_t size)
{
	if (alignment & (alignment - 1) || alignment > __BP_PROGRAM_END) {
		errno = EINVAL;
		return NULL;
	}
	return allocate(alignment, size, __bp_current_stack());
}

BUSY(512) STANDARD void free(void *block)
{
	if (block)
		release("free", block, __bp_current_stack());
}

/* Lets a large block grow into its red zone, if that has room. Otherwise growth in small steps would copy it at every one. */
static int grow_in_place(struct __bp_block_header *h, size_t size)
{
	size_t room = __bp_plain_malloc_usable_size(plain_block(h)) - h->__lead - GRANULE, kept = h->__size & -(size_t)GRANULE;

	if (h->__size < GROWS_IN_PLACE || size <= h->__size || size > room)
		return 0;
	mark_live(start_of(h) + kept, size - kept);
	h->__size = size;
	return 1;
}

/* It moves the block even if it need not, so that a use of the old pointer is found. */
STANDARD void *realloc(void *block, size_t size)
{
	list_id stack = __bp_current_stack();

	if (!block)
		return allocate(GRANULE, size, stack);
	struct __bp_block_header *h = header_in_use("realloc", block);
	if (grow_in_place(h, size))
		return block;
	void *moved = allocate(GRANULE, size, stack);
	if (moved) {
		__real_memcpy(moved, block, size < h->__size ? size : h->__size);
		release("realloc", block, stack);
	}
	return moved;
}

STANDARD size_t malloc_usable_size(void *block)
{
	return block ? header_of((uintptr_t)block)->__size : 0;
}
