/*
 * The heap's chunks. Free ones are merged with their neighbours and kept in bins by size, so
 * that no operation walks a list: picolibc's malloc takes time in proportion to the
 * number of free blocks. The caller holds the lock that guards the bins and their chunks.
 */
#ifndef BINS_H
#define BINS_H

#include <stddef.h>
#include <stdint.h>

/* A chunk's memory starts at next, and takes in the following chunk's before. */
struct chunk {
	size_t before;  /* the size of the chunk before, while that is free */
	uint32_t head;  /* its own size, and the flags */
	uint32_t arena; /* the number of the one that it came from, while it is used */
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
};

struct bins {
	uint64_t filled[BINS / 64];
	struct chunk *first[BINS];
};

static inline size_t size_of(const struct chunk *c)
{
	return c->head & -(size_t)ALIGNMENT;
}

static inline struct chunk *beyond(void *start, size_t offset)
{
	return (struct chunk *)((char *)start + offset);
}

/*
 * The place of the lowest bit that is set. The processor has no instruction for it, and gcc's built-in
 * calls a loop. Each shift of a de Bruijn sequence leaves a different six bits at the top.
 */
static inline unsigned lowest_bit(uint64_t word)
{
	static const unsigned char shifts[64] = {
		0, 1, 2, 7, 3, 13, 8, 19, 4, 25, 14, 28, 9, 34, 20, 40,
		5, 17, 26, 38, 15, 46, 29, 48, 10, 31, 35, 54, 21, 50, 41, 57,
		63, 6, 12, 18, 24, 27, 33, 39, 16, 37, 45, 47, 30, 53, 49, 56,
		62, 11, 23, 32, 36, 44, 52, 55, 61, 22, 43, 51, 60, 42, 59, 58,
	};

	return shifts[(word & -word) * 0x0218a392cd3d5dbf >> 58];
}

static inline unsigned highest_bit(uint32_t word)
{
	word |= word >> 1;
	word |= word >> 2;
	word |= word >> 4;
	word |= word >> 8;
	word |= word >> 16;
	return lowest_bit(word / 2 + 1);
}

static inline unsigned bin_of(size_t size)
{
	if (size < EXACT)
		return size / ALIGNMENT;
	int top = highest_bit(size);
	return EXACT / ALIGNMENT + (top - __builtin_ctz(EXACT)) * 4 + (size >> (top - 2) & 3);
}

static inline void unbin(struct bins *bins, struct chunk *c)
{
	unsigned bin = bin_of(size_of(c));

	if (c->next)
		c->next->previous = c->previous;
	if (c->previous)
		c->previous->next = c->next;
	else if (!(bins->first[bin] = c->next))
		bins->filled[bin / 64] &= ~(1UL << bin % 64);
}

/* Makes c a free chunk of the given size. Neither of its neighbours is free. */
static inline void put_in_bin(struct bins *bins, struct chunk *c, size_t size)
{
	struct chunk *after = beyond(c, size);
	unsigned bin = bin_of(size);

	c->head = size;
	after->before = size;
	after->head |= AFTER_FREE;
	c->previous = NULL;
	if ((c->next = bins->first[bin]))
		c->next->previous = c;
	else
		bins->filled[bin / 64] |= 1UL << bin % 64;
	bins->first[bin] = c;
}

/* Frees a used chunk, and returns the chunk that it has become part of. */
static inline struct chunk *give_back(struct bins *bins, struct chunk *c)
{
	size_t size = size_of(c);
	struct chunk *after = beyond(c, size);

	c->head &= ~USED; /* so that a second free is seen, even once it is merged */
	if (!(after->head & USED)) {
		unbin(bins, after);
		size += size_of(after);
	}
	if (c->head & AFTER_FREE) {
		c = beyond(c, -c->before);
		unbin(bins, c);
		size += size_of(c);
	}
	put_in_bin(bins, c, size);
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

/* Frees what a used chunk has beyond size. */
static inline void trim(struct bins *bins, struct chunk *c, size_t size)
{
	if (size_of(c) - size >= SMALLEST)
		give_back(bins, split(c, size));
}

/* Makes the first size bytes of a free chunk a used one, or all of it if too little would be left. */
static inline void claim(struct bins *bins, struct chunk *c, size_t size)
{
	size_t left = size_of(c) - size;

	unbin(bins, c);
	if (left >= SMALLEST) {
		c->head = size | USED;
		put_in_bin(bins, beyond(c, size), left);
	} else {
		c->head |= USED;
		beyond(c, size_of(c))->head &= ~AFTER_FREE;
	}
}

/* Returns a free chunk of at least size, or null. */
static inline struct chunk *find_free(struct bins *bins, size_t size)
{
	unsigned bin = bin_of(size);
	struct chunk *c = bins->first[bin];

	if (c && size_of(c) >= size)
		return c;
	for (bin++; bin < BINS; bin = (bin | 63) + 1)
		if (bins->filled[bin / 64] >> bin % 64)
			return bins->first[bin + lowest_bit(bins->filled[bin / 64] >> bin % 64)];
	return NULL;
}

#endif
