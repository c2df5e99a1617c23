/* The memory of vector clocks; see clock.h. */
#include "clock.h"

void __bp_widen_clock(struct clock *c, unsigned count)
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

void __bp_free_clock(struct clock *c)
{
	if (c->lanes)
		__bp_pool_give(c->lanes, c->room * sizeof *c->lanes);
	*c = (struct clock){ 0 };
}
