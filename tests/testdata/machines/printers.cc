/* Each machine prints records of three lines as fast as it can. */
#include <backplane.h>
#include <stdio.h>

process spec printer(int me);
process body printer(me)
{
	for (int n = 0; n < 400; n++)
		printf("%d begins %d\n%0*d\n%d ends;", me, n, n % 100 ? 200 : 9000, me, me);
}

int main(void)
{
	for (int sbc = 0; sbc < bp_sbcs(); sbc++)
		create printer(sbc) processor(sbc);
}
