/* Channels, as in <channels.h>. The kernel does the matching. */
#include "runtime.h"
#include <channels.h>

_Static_assert(sizeof(bp_offer) == 3 * sizeof(long), "the kernel reads it as an abi.Offer");

bp_channel bp_channel_new(void)
{
	return __bp_call3(__BP_OP_CHANNEL, 0, 0, 0).__a0;
}

int bp_select(bp_offer *offers, int count, long timeout)
{
	if (count < 0)
		fail("bp_select was given a negative count");
	struct __bp_result r = __bp_call3(__BP_OP_OFFER, (long)offers, count, timeout);

	if (r.__a0 == __BP_ERR_TIMEOUT)
		return -1;
	if (r.__a0 == __BP_ERR_NOTHING_OPEN)
		bp_stop();
	if (r.__a0 < 0)
		__bp_fail(r.__a0, (long)offers, 0, 0);
	int fired = r.__a0 - 1;
	if (offers[fired].direction == BP_INPUT)
		offers[fired].value = r.__a1;
	return fired;
}

void bp_send(bp_channel channel, long value)
{
	bp_select(&(bp_offer){ channel, BP_OUTPUT, value }, 1, BP_FOREVER);
}

long bp_receive(bp_channel channel)
{
	bp_offer offer = { channel, BP_INPUT, 0 };

	bp_select(&offer, 1, BP_FOREVER);
	return offer.value;
}

bp_task bp_start(void (*fn)(void *), void *arg, int sbc)
{
	if (!fn)
		fail("bp_start was given a null function");
	defer_abort(); /* or an abort here would leave the slot waiting for a join */
	bp_task task = __bp_spawn_peer("bp_start", (long)fn, arg, 0, sbc);
	__bp_call3(__BP_OP_DETACH, task, 0, 0);
	allow_abort();
	return task;
}

void bp_stop(void)
{
	__bp_call3(__BP_OP_FINISH, 0, 0, 0);
	__builtin_unreachable();
}

void bp_deactivate(void)
{
	bp_yield();
}
