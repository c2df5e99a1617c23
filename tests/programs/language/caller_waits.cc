/* The caller waits to the end of the accept, and no longer. */
#include <stdio.h>

_Atomic int stage;
process spec slow() { trans void work(), release(); };

process body slow()
{
	select {
		accept work() { delay 0.02; stage = 1; }
		accept release();
		stage = 2;
	}
}

int main(void)
{
	process slow s = create slow();
	s.work();
	printf("%d\n", stage);
	s.release();
	c_wait();
	printf("%d\n", stage);
}
