/*
 * Tasks on every SBC resize and free each other's blocks, while some of them are killed.
 *
 * backplane: flags --slice 100us
 */
#include <backplane.h>
#include <malloc.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* More than the heap can give. */
#ifdef __BP_UNIX__
#define TOO_MUCH (1L << 62)
#else
#define TOO_MUCH (1L << 30)
#endif

enum { SLOTS = 64, WORKERS = 4, VICTIMS = 40 };

static long *_Atomic slots[SLOTS];

/* A block's first and last words hold its length. */
static long *mark(long *block, long words)
{
	block[0] = block[words - 1] = words;
	return block;
}

static long *checked(long *block)
{
	if (block && (block[block[0] - 1] != block[0] || malloc_usable_size(block) < block[0] * sizeof(long)))
		abort();
	return block;
}

static long exchange(void *rounds)
{
	unsigned seed = bp_now();

	for (long i = 0; i != (long)rounds; i++) {
		long words = 1 + rand_r(&seed) % (1 << rand_r(&seed) % 17);
		long *block = checked(atomic_exchange(&slots[rand_r(&seed) % SLOTS], NULL));
		long before = block ? block[0] : 0;

		if (i % 3 == 0) {
			block = realloc(block, words * sizeof(long));
			if (before && block[0] != before)
				abort();
		} else {
			size_t alignment = i % 3 == 1 ? 16 : 256;
			free(block);
			block = memalign(alignment, words * sizeof(long));
			if ((uintptr_t)block % alignment)
				abort();
		}
		free(checked(atomic_exchange(&slots[rand_r(&seed) % SLOTS], mark(block, words))));
	}
	return 1;
}

/* Borrows segments from the main arena and returns them. */
static long come_and_go(void *rounds)
{
	void *volatile blocks[12];

	for (long i = 0; i != (long)rounds; i++) {
		for (int n = 0; n < 12; n++)
			blocks[n] = mark(malloc(25000 * sizeof(long)), 25000);
		for (int n = 0; n < 12; n++)
			free(checked(blocks[n]));
	}
	return 1;
}

/* Each refusal searches every arena. */
static long ask_too_much(void *rounds)
{
	for (long i = 0; i != (long)rounds; i++) {
		void *volatile block = malloc(TOO_MUCH);
		if (block)
			abort();
	}
	return 1;
}

int main(void)
{
	long (*const kinds[])(void *) = { exchange, come_and_go, ask_too_much };
	bp_task workers[WORKERS];
	long finished = 0, killed = 0;

	for (int i = 0; i < WORKERS; i++)
		workers[i] = bp_spawn(exchange, (void *)2000, i % bp_sbcs(), 0);
	for (int i = 0; i < VICTIMS; i++) {
		bp_task victim = bp_spawn(kinds[i % 3], (void *)-1, i % bp_sbcs(), 0);
		bp_sleep(i * 10000);
		bp_kill(victim);
		killed += bp_join(victim) == -1;
	}
	for (int i = 0; i < WORKERS; i++)
		finished += bp_join(workers[i]);
	for (int i = 0; i < SLOTS; i++)
		free(checked(slots[i]));
	printf("%ld finished, %ld killed\n", finished, killed);
}
