/* An exit handler's stack has a guard, as any other has.
 * backplane: sbcs 1
 * backplane: flags --stack 64K
 * backplane: status 122
 * backplane: stderr stack overflow: it needs more than its 64 KiB.*\n +at exit_overflow.c:\d+ in handler */
#include <stdlib.h>

static void handler(void)
{
	volatile char large[100000];

	large[0] = 1;
}

int main(void)
{
	return atexit(handler);
}
