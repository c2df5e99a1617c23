/* Memory that one SBC has freed serves any other, in one piece or in many. */
#include <backplane.h>
#include <stdio.h>
#include <stdlib.h>

enum { MiB = 1 << 20, PIECE = 200 << 10, PIECES = 6000 };

static void *pieces[PIECES];

/* Takes all the memory that there is, and returns how many MiB it got. */
static long fill(void *unused)
{
	long got = 0;

	for (int i = 0; i < PIECES; i++)
		if (!pieces[i] && (pieces[i] = malloc(PIECE)))
			got += PIECE;
	return got / MiB;
}

static long free_every(void *step)
{
	for (int i = 0; i < PIECES; i += (long)step) {
		free(pieces[i]);
		pieces[i] = NULL;
	}
	return 0;
}

static long take_whole(void *unused)
{
	void *volatile whole = malloc(1010 * MiB);
	long got = whole != NULL;

	free(whole);
	return got;
}

static long take_little(void *unused)
{
	void *volatile little = malloc(1);

	free(little);
	return 0;
}

static long on(int sbc, long (*function)(void *), long argument)
{
	return bp_join(bp_spawn(function, (void *)argument, sbc % bp_sbcs(), 0));
}

int main(void)
{
	for (int sbc = 0; sbc < 3; sbc++) {
		printf("filled %d", on(sbc, fill, 0) > 980);
		on(sbc + 1, free_every, 2);
		printf(", the gaps %d", on(sbc + 1, fill, 0) > 480);
		on(sbc + 2, free_every, 1);
		printf(", in one piece %ld\n", on(sbc + 3, take_whole, 0));
	}

	/* There is no room to move this block, and what another SBC borrowed lies just after it. */
	char *block = malloc(600 * MiB);
	on(1, take_little, 0);
	printf("grown in place %d\n", realloc(block, 1000 * MiB) != NULL);
}

/* This is about the plain heap, which a checked program does not use.
 * backplane: flags --check=false */
