/* The SBCs really run side by side: these two never enter the kernel, nor does a slice end.
 * backplane: flags --slice 1000s
 * backplane: sbcs 2 */
#include <backplane.h>
#include <stdio.h>

static _Atomic long ball;

static long play(void *side)
{
	for (long hit = (long)side; hit < 20; hit += 2) {
		while (ball != hit)
			;
		ball = hit + 1;
	}
	return 0;
}

int main(void)
{
	bp_task other = bp_spawn(play, (void *)1, 1, 0);

	play(0);
	bp_join(other);
	printf("%ld\n", ball);
}
