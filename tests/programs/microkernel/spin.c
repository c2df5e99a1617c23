/* With a seed the SBCs take turns, and none that spins keeps the others out.
 * backplane: board virt
 * backplane: sbcs 2,4
 * backplane: flags --slice 100us --seed 5
 */
#include <microkernel.h>

BP_RACY int turn;

player(me)
{
	int round;

	for (round = 0; round < 50; round++) {
		while (turn % bp_sbcs() != me)
			;
		turn++;
	}
}

main()
{
	int pids[4], n;

	for (n = 0; n < bp_sbcs(); n++)
		pids[n] = rcall(n, emit, 3, player, 1000, n);
	while (n--)
		absorb(pids[n]);
	return turn != 50 * bp_sbcs();
}
