/* Cormack's greeting between two machines, each of which has its own "me".
 * backplane: machines 2
 * backplane: sbcs 1 */
#include <microkernel.h>
#include <stdio.h>

int me;

int become(int number) { return me = number; }

int greet(int token) { return printf("machine %d greets %d\n", me, token); }

int chatter(void)
{
	for (int i = 0; i < 4; i++)
		rcall(!me, greet, 1, 222222);
	return 42;
}

int tour(void)
{
	greet(333333);
	rcall(!me, greet, 1, 444444);
	rcall(!me, rcall, 4, me, greet, 1, 555555);
	return rcall(!me, absorb, 1, rcall(!me, emit, 2, chatter, 4000));
}

int main(void)
{
	rcall(1, become, 1, 1);
	return rcall(1, tour, 0) - 42;
}
