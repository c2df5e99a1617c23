/* Equals on one SBC take turns, so a process that never waits starves none of them. */
#include <stdio.h>

_Atomic int turn;
process spec spinner(int me);

process body spinner(me)
{
	for (int round = 0; round < 2; round++) {
		while (turn != me)
			;
		printf("%d\n", me);
		turn = !me;
	}
}

int main(void)
{
	create spinner(1) processor(0);
	create spinner(0) processor(0);
}
