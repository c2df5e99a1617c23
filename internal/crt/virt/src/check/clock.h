/* Vector clocks; see happens.h. Whoever changes one holds the checker's lock. */
#ifndef CHECK_CLOCK_H
#define CHECK_CLOCK_H

#include "check.h"

typedef uint32_t epoch_t;
typedef uint64_t __attribute__((may_alias)) lane_pair;

/* A clock is empty when zeroed. */
struct clock {
	epoch_t *lanes;
	unsigned count, room; /* multiples of 8 */
	bp_task known_to;     /* a server whose clock holds all of this one, but for its own task's lane; or 0 */
};

RARE void __bp_widen_clock(struct clock *, unsigned count);
void __bp_free_clock(struct clock *);

static inline epoch_t known_in(const struct clock *c, unsigned lane)
{
	return lane < c->count ? c->lanes[lane] : 0;
}

/* This is maxu, of the Zbb extension, which the board has. A branch would end one of QEMU's blocks. */
static inline uint64_t larger(uint64_t a, uint64_t b)
{
	__asm__(".insn r OP, 7, 5, %0, %0, %1" : "+r"(a) : "r"(b));
	return a;
}

static inline lane_pair larger_pair(lane_pair x, lane_pair y)
{
	return larger(x, y) >> 32 << 32 | larger(x << 32, y << 32) >> 32;
}

static inline void join_clocks(struct clock *to, const struct clock *from)
{
	if (to->count < from->count)
		__bp_widen_clock(to, from->count);
	to->known_to = 0;
	lane_pair *a = (lane_pair *)to->lanes;
	for (const lane_pair *b = (lane_pair *)from->lanes, *end = b + from->count / 2; b != end; a += 4, b += 4)
#pragma GCC unroll 4
		for (int i = 0; i < 4; i++)
			a[i] = larger_pair(a[i], b[i]);
}

static inline void copy_clock(struct clock *to, const struct clock *from)
{
	if (to->count < from->count)
		__bp_widen_clock(to, from->count);
	lane_pair *a = (lane_pair *)to->lanes;
	for (const lane_pair *b = (lane_pair *)from->lanes, *end = b + from->count / 2; b != end; a += 4, b += 4)
		a[0] = b[0], a[1] = b[1], a[2] = b[2], a[3] = b[3];
}

static inline void set_lane(struct clock *c, unsigned lane, epoch_t epoch)
{
	if (lane >= c->count)
		__bp_widen_clock(c, (lane | 7) + 1);
	c->lanes[lane] = epoch;
}

#endif
