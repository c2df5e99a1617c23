/* Refused calls keep coming until the delay has expired, which it would never do if they restarted it. */
#include <stdio.h>

_Atomic int expired;
process spec picky() { trans void offer(int); };

process body picky()
{
	select {
		accept offer(n) suchthat (n < 0) { puts("accepted"); }
	or	delay 0.5; puts("expired");
	}
	expired = 1;
}

int main(void)
{
	process picky p = create picky();
	while (!expired)
		within 0.002 ? p.offer(1) : 0;
}
