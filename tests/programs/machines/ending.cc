/* Servers that wake by themselves do not keep the program from ending, and work that is passed on
 * after main has returned does. Every machine that was used runs its exit handlers and writes its files.
 * backplane: machines 4
 * backplane: sbcs 1
 * backplane: status 7 */
#include <backplane.h>
#include <stdio.h>
#include <stdlib.h>

process spec link() { async trans pass(process link next, int hops); };

static void farewell(void) { printf("machine %d exits\n", bp_sbc()); }

process body link()
{
	if (bp_sbc() == 2)
		atexit(farewell);
	for (;;)
		select {
			accept pass(next, hops)
			{
				if (hops)
					next.pass((process link)c_mypid(), hops - 1);
				else
					printf("the last hop is on machine %d\n", bp_sbc());
			}
		or
			delay 0.002;
		or
			terminate;
		}
}

int main(void)
{
	process link one = create link() processor(1), two = create link() processor(2);

	one.pass(two, 301);
	return 7;
}
