/* The heap stays whole under preemption, across SBCs, and when tasks are killed inside it.
 * backplane: flags --slice 100us */
#include <backplane.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* More than the heap can give. */
#ifdef __BP_UNIX__
#define TOO_MUCH (1L << 62)
#else
#define TOO_MUCH (1L << 31)
#endif

static long churn(void *rounds)
{
	unsigned char *held[16] = { 0 };
	unsigned seed = bp_now();

	for (long i = 0; i != (long)rounds; i++) {
		unsigned char **p = &held[rand_r(&seed) % 16];
		if (*p && memcmp(*p, *p + 1, **p) != 0)
			abort();
		int size = rand_r(&seed) % 255;
		if (i % 2)
			free(*p), *p = NULL;
		*p = memset(realloc(*p, size + 1), size, size + 1);
	}
	return 1;
}

int main(void)
{
	bp_task workers[4];
	long good = 0;

	for (int i = 0; i < 4; i++)
		workers[i] = bp_spawn(churn, (void *)5000, BP_ANY_SBC, 0);
	for (int i = 0; i < 100; i++) {
		bp_task victim = bp_spawn(churn, (void *)-1, BP_ANY_SBC, 0);
		bp_sleep(i * 3000);
		bp_kill(victim);
		good += bp_join(victim) == -1;
	}
	for (int i = 0; i < 4; i++)
		good += bp_join(workers[i]);
	printf("%ld, too much is refused: %d\n", good, malloc(TOO_MUCH) == NULL);
}
