/* However briefly a high task sleeps, a lower one on its SBC gets on meanwhile. */
#include <backplane.h>
#include <stdio.h>

static _Atomic int worked;

static long poll_for_work(void *nap)
{
	while (!worked)
		bp_sleep((long)nap);
	return 0;
}

int main(void)
{
	for (long nap = 1; nap <= 20000; nap += nap / 2 + 1) {
		worked = 0;
		bp_task poller = bp_spawn(poll_for_work, (void *)nap, 0, 5);
		for (volatile int i = 0; i < 1000; i++)
			;
		worked = 1;
		bp_join(poller);
	}
	puts("done");
}
