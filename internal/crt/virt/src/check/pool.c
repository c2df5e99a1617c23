/* The checker's own allocator, which has a free list for each power of two. The checker's lock guards it. */
#include "check.h"

enum { LEAST_BITS = 5 };

static void *free_lists[64];
static size_t used = 59 * 4096; /* an odd page, as in check.h */

static unsigned bits_for(size_t size)
{
	unsigned bits = LEAST_BITS;

	while (size > 1UL << bits)
		bits++;
	return bits;
}

void *__bp_pool_take(size_t size)
{
	unsigned bits = bits_for(size);
	void **block = free_lists[bits];

	if (block) {
		free_lists[bits] = *block;
		return block;
	}
	if (used + (1UL << bits) > 2 * GIB)
		fail("--check has used up its 2 GiB for the order among processes, locks and messages");
	used += 1UL << bits;
	return (char *)POOL_AREA + used - (1UL << bits);
}

void __bp_pool_give(void *block, size_t size)
{
	void **list = &free_lists[bits_for(size)];

	*(void **)block = *list;
	*list = block;
}
