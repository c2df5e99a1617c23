/* A holder runs at the priority of its highest waiter, through several locks and along
 * a chain, and falls back when a waiter is served, times out or is killed.
 * backplane: flags --slice 100us */
#include "parts/race.h"

static bp_lock first, second, link;
BP_RACY static volatile long holding, probed;

static long probe(void *arg)
{
	return probed = 1;
}

/* Whether a task of this priority gets ahead of the caller on its SBC. */
static int yields_to(int priority)
{
	probed = 0;
	bp_task task = bp_spawn(probe, 0, bp_sbc(), priority);
	int ran = probed;
	bp_join(task);
	return ran;
}

/* A waiter on another SBC may take a while to get to its lock. */
static void rise_to(int priority)
{
	while (yields_to(priority - 1))
		bp_sleep(20000);
	assert(yields_to(priority + 1));
}

static void be_at(int priority)
{
	assert(!yields_to(priority - 1) && yields_to(priority + 1));
}

static long pass(bp_lock *lock, long timeout)
{
	int result = bp_lock_get(lock, timeout);
	if (result != BP_TIMEOUT)
		bp_lock_release(lock);
	return result;
}

static long wants_second(void *arg) { return pass(&second, BP_FOREVER); }
static long wants_link(void *arg) { return pass(&link, BP_FOREVER); }
static long tries_link(void *round) { return pass(&link, lag((long)round, 0)); }

static long middle(void *arg)
{
	assert(bp_lock_get(&link, 0) == BP_OK);
	holding = 1;
	long result = pass(&first, BP_FOREVER);
	bp_lock_release(&link);
	return result;
}

int main(void)
{
	for (long round = 0; round < ROUNDS / 2; round++) {
		assert(bp_lock_get(&first, 0) == BP_OK && bp_lock_get(&second, 0) == BP_OK);
		holding = 0;
		bp_task mid = start(middle, round, 10);
		await(&holding, 1);
		rise_to(10);
		bp_task other = start(wants_second, round / 4, 20);
		rise_to(20);
		bp_task top = start(wants_link, round / 2, 30);
		rise_to(30);
		assert(bp_join(start(tries_link, round + 1, 40)) == BP_TIMEOUT);
		be_at(30);

		bp_task brief = start(tries_link, round + 2, 25); /* its time-out races what follows */
		dawdle(round, 1);
		if (round % 3 == 0)
			bp_lock_release(&first);
		else
			bp_kill(round % 3 == 1 ? top : mid);
		bp_join(brief);
		assert(bp_join(top) == (round % 3 == 0 ? BP_OK : round % 3 == 1 ? -1 : BP_OWNER_DIED));
		be_at(20);
		bp_lock_release(&second);
		be_at(round % 3 == 1 ? 10 : 0);
		if (round % 3)
			bp_lock_release(&first);
		be_at(0);
		assert(bp_join(other) == BP_OK && bp_join(mid) == (round % 3 == 2 ? -1 : BP_OK));
	}
}
