/* Tasks that never call the kernel take turns, and a waking task preempts a lower one. */
#include <backplane.h>
#include <stdio.h>

static _Atomic int turn, stop;

static long take_turn(void *arg)
{
	while (turn != (long)arg)
		;
	return turn++;
}

static long spin(void *arg)
{
	while (!stop)
		;
	return 0;
}

int main(void)
{
	bp_task tasks[5];

	for (long i = 0; i < 5; i++)
		tasks[i] = bp_spawn(take_turn, (void *)(4 - i), 1, 0);
	for (int i = 0; i < 5; i++)
		printf("%ld ", bp_join(tasks[i]));

	bp_task low = bp_spawn(spin, NULL, 0, -1);
	bp_sleep(2000000);
	stop = 1;
	printf("woke %ld\n", bp_join(low));
}
