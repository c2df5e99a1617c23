/*
 * Random numbers from one state for the whole program. picolibc keeps a state
 * for each task, so every process would draw the same sequence, whatever seed
 * main had set.
 */
#include "runtime.h"
#include <stdint.h>
#include <stdlib.h>

static uint64_t plain = 1, wide = 0x1234abcd330e;

static uint64_t step(uint64_t *state, uint64_t multiplier, uint64_t increment)
{
	uint64_t old = __atomic_load_n(state, __ATOMIC_RELAXED);

	while (!SWAP_IF(state, &old, old * multiplier + increment))
		;
	return old * multiplier + increment;
}

/* Knuth's 64-bit congruential generator; its high bits are the good ones. */
static int next31(void)
{
	return step(&plain, 6364136223846793005, 1442695040888963407) >> 33;
}

/* The generator that POSIX prescribes. */
static uint64_t next48(void)
{
	return step(&wide, 0x5deece66d, 11) & 0xffffffffffff;
}

STANDARD int rand(void)
{
	return next31();
}

STANDARD long random(void)
{
	return next31();
}

STANDARD void srand(unsigned seed)
{
	__atomic_store_n(&plain, seed, __ATOMIC_RELAXED);
}

STANDARD void srandom(unsigned seed)
{
	__atomic_store_n(&plain, seed, __ATOMIC_RELAXED);
}

STANDARD double drand48(void)
{
	return next48() * 0x1p-48;
}

STANDARD long lrand48(void)
{
	return next48() >> 17;
}

STANDARD long mrand48(void)
{
	return (int32_t)(next48() >> 16);
}

STANDARD void srand48(long seed)
{
	__atomic_store_n(&wide, (uint64_t)seed << 16 | 0x330e, __ATOMIC_RELAXED);
}
