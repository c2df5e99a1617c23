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
		for (unsigned i = 0; i < c->count; i++)
			lanes[i] = old[i];
		if (old)
			__bp_pool_give(old, c->room * sizeof *lanes);
		c->lanes = lanes;
		c->room = room;
	}
	while (c->count < count)
		c->lanes[c->count++] = 0;
}

void __bp_join_clocks(struct clock *to, const struct clock *from)
{
	if (to->count < from->count)
		widen(to, from->count);
	lane_pair *a = (lane_pair *)to->lanes;
	for (const lane_pair *b = (lane_pair *)from->lanes, *end = b + from->count / 2; b != end; a++, b++) {
		uint64_t x = *a, y = *b;
		if (x != y) {
			uint64_t high = (x > y ? x : y) >> 32, low = (uint32_t)x > (uint32_t)y ? (uint32_t)x : (uint32_t)y;
			*a = high << 32 | low;
		}
	}
}

void __bp_set_lane(struct clock *c, unsigned lane, epoch_t epoch)
{
	if (lane >= c->count)
		widen(c, (lane | 1) + 1);
	c->lanes[lane] = epoch;
}

void __bp_free_clock(struct clock *c)
{
	if (c->lanes)
		__bp_pool_give(c->lanes, c->room * sizeof *c->lanes);
	*c = (struct clock){ NULL, 0, 0 };
}
