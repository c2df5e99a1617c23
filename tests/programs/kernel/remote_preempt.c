/* A task made ready from another SBC preempts at once, not at the end of a slice.
 * backplane: flags --slice 1000s
 * backplane: sbcs 2,4 */
#include <backplane.h>
#include <stdio.h>

static _Atomic int spinning, stop;

static long spin(void *arg)
{
	for (spinning = 1; !stop;)
		;
	return bp_sbc();
}

static long urgent(void *arg)
{
	return stop = 1;
}

int main(void)
{
	bp_task low = bp_spawn(spin, NULL, 1, 0);

	while (!spinning)
		;
	bp_join(bp_spawn(urgent, NULL, 1, 1));
	printf("%ld\n", bp_join(low));
}
