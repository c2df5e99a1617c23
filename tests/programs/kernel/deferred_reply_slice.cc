/* A caller runs at the end of the time slice, although its server spins after the
 * accept and so never enters the kernel by itself.
 * backplane: sbcs 1,2 */
#include <backplane.h>
#include <stdio.h>

process spec server() { trans int twice(int n); };

static _Atomic int answers;

process body server()
{
	for (int round = 1; round <= 3; round++) {
		accept twice(n) { treturn 2 * n; }
		while (answers != round)
			;
	}
}

int main(void)
{
	process server s = create server() processor(0);

	for (int n = 1; n <= 3; n++) {
		printf("%d\n", s.twice(n));
		answers = n;
	}
}
