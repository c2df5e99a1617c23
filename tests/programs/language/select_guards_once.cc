/* Guards are evaluated once, in order, however many calls are refused; a closed delay's time is not evaluated. */
#include <stdio.h>

_Atomic int refused;
static int say(int n) { printf("guard %d\n", n); return n; }
process spec picky() { trans async offer(int); };

process body picky()
{
	select {
		(say(1)): accept offer(n) suchthat (refused = n, n == 3) { printf("took %d\n", n); }
	or	(!say(2)): puts("immediate");
	or	(!say(3)): delay say(-1);
	or	(0.5 * say(4)): delay 1000 * say(5);
	}
}

int main(void)
{
	process picky p = create picky();
	for (int n = 1; n <= 3; n++) {
		p.offer(n);
		while (refused != n)
			delay 0.001;
	}
}
