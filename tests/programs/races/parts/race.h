/* What the races share. Each checks itself, and prints nothing. */
#include <assert.h>
#include <backplane.h>

#ifndef ROUNDS
#define ROUNDS 150
#endif

/* A time up to 300 us that differs for each round and side, and is often very short. */
static inline long lag(long round, int side)
{
	unsigned long mixed = (2 * round + side + 1) * 0x9e3779b97f4a7c15UL;

	mixed = (mixed ^ mixed >> 29) * 0xbf58476d1ce4e5b9UL;
	return (long)(mixed >> 32) % 300000 >> (mixed >> 20) % 5;
}

/* Lets that time pass, asleep in some rounds and computing in others. */
static inline void dawdle(long round, int side)
{
	long time = lag(round, side), end = bp_now() + time;

	if (round % 3)
		bp_sleep(time);
	while (bp_now() < end)
		;
}

static inline void await(volatile long *count, long value)
{
	while (__atomic_load_n(count, __ATOMIC_ACQUIRE) < value)
		bp_sleep(20000);
}

static inline bp_task start(long (*fn)(void *), long round, int priority)
{
	bp_task task = bp_spawn(fn, (void *)round, round % 4, priority);

	assert(task);
	return task;
}
