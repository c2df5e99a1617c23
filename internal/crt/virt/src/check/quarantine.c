/*
 * A freed block waits here before its memory is used again, so that a late use of it is still found.
 * There is no lock, which would make every SBC's free wait for the others'.
 */
#include "memory.h"

enum {
	LIMIT = 8 << 20,   /* the bytes in each queue, unless its newest block alone has more */
	LARGE = 256 << 10, /* such blocks have a queue of their own, or one could push all the small ones out */
	OVERHEAD = 64,     /* counted for each block, besides its size */
	PLACES = 2 * LIMIT / OVERHEAD,
};

static struct queue {
	unsigned long added, removed; /* counts of blocks */
	long bytes;
	uint32_t places[PLACES]; /* the addresses of headers, or 0 */
} queues[2];

static long weight(const struct __bp_block_header *h)
{
	return h->__size + h->__lead + OVERHEAD - sizeof *h;
}

/* Puts a header, or null, in a place, and gives the block that was there to the plain heap. Its shadow still says that it was freed. */
static void replace(struct queue *q, unsigned long place, struct __bp_block_header *h)
{
	h = (void *)(uintptr_t)__atomic_exchange_n(&q->places[place % PLACES], (uintptr_t)h, __ATOMIC_ACQ_REL);
	if (!h)
		return;
	__atomic_fetch_sub(&q->bytes, weight(h), __ATOMIC_RELAXED);
	*heap_shadow(start_of(h) - 1) = __BP_SHADOW_UNUSED;
	__bp_plain_free(plain_block(h));
}

/* Releases the oldest blocks, until the queue has no more than so many bytes, or so many blocks. */
static void shorten(struct queue *q, long bytes, unsigned long blocks)
{
	while (__atomic_load_n(&q->bytes, __ATOMIC_RELAXED) > bytes) {
		unsigned long oldest = __atomic_load_n(&q->removed, __ATOMIC_ACQUIRE);
		if (oldest + blocks >= __atomic_load_n(&q->added, __ATOMIC_RELAXED))
			return;
		if (SWAP_IF(&q->removed, &oldest, oldest + 1))
			replace(q, oldest, NULL);
	}
}

BUSY(512) void __bp_quarantine(struct __bp_block_header *h)
{
	struct queue *q = &queues[weight(h) >= LARGE];

	__atomic_fetch_add(&q->bytes, weight(h), __ATOMIC_RELAXED);
	replace(q, __atomic_fetch_add(&q->added, 1, __ATOMIC_RELAXED), h);
	shorten(q, LIMIT, 1);
}

void __bp_empty_quarantine(void)
{
	shorten(&queues[0], 0, 0);
	shorten(&queues[1], 0, 0);
}
