/* Vector clocks; see happens.h. */
#include "happens.h"

typedef uint64_t __attribute__((may_alias)) lane_pair;

static void widen(struct clock *c, unsigned count)
{
	if (count > c->room) {
		unsigned room = c->room ? c->room : 8;
		while (room < count)
			room *= 2;
		epoch_t *lanes = __bp_pool_take(room * sizeof *lanes), *old = c->lanes;
		for (unsigned i = 0; i < c->count / 2; i++)
			((lane_pair *)lanes)[i] = ((lane_pair *)old)[i];
		if (old)
			__bp_pool_give(old, c->room * sizeof *lanes);
		c->lanes = lanes;
		c->room = room;
	}
	for (lane_pair *a = (lane_pair *)(c->lanes + c->count), *end = (lane_pair *)(c->lanes + count); a < end; a += 4)
		a[0] = a[1] = a[2] = a[3] = 0;
	c->count = count;
}

/* It has no branch, since each would end one of QEMU's blocks. */
static inline long larger(long a, long b)
{
	long less = (a - b) >> 63;

	__asm__("" : "+r"(less));
	return a - ((a - b) & less);
}

static inline uint64_t larger_pair(uint64_t x, uint64_t y)
{
	return (uint64_t)larger(x >> 32, y >> 32) << 32 | larger((uint32_t)x, (uint32_t)y);
}

void __bp_join_clocks(struct clock *to, const struct clock *from)
{
	if (to->count < from->count)
		widen(to, from->count);
	to->known_to = 0;
	lane_pair *a = (lane_pair *)to->lanes;
	for (const lane_pair *b = (lane_pair *)from->lanes, *end = b + from->count / 2; b != end; a += 4, b += 4)
#pragma GCC unroll 4
		for (int i = 0; i < 4; i++)
			a[i] = larger_pair(a[i], b[i]);
}

void __bp_copy_clock(struct clock *to, const struct clock *from)
{
	if (to->count < from->count)
		widen(to, from->count);
	lane_pair *a = (lane_pair *)to->lanes;
	for (const lane_pair *b = (lane_pair *)from->lanes, *end = b + from->count / 2; b != end; a += 4, b += 4)
		a[0] = b[0], a[1] = b[1], a[2] = b[2], a[3] = b[3];
}

void __bp_set_lane(struct clock *c, unsigned lane, epoch_t epoch)
{
	if (lane >= c->count)
		widen(c, (lane | 7) + 1);
	c->lanes[lane] = epoch;
}

void __bp_free_clock(struct clock *c)
{
	if (c->lanes)
		__bp_pool_give(c->lanes, c->room * sizeof *c->lanes);
	*c = (struct clock){ 0 };
}
