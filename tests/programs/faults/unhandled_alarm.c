/* An alarm with no handler ends the program, and the report names the signal.
 * backplane: board virt
 * backplane: sbcs 1
 * backplane: status 122
 * backplane: stderr a signal with no handler was raised: SIGALRM */
#include <unistd.h>

int main(void)
{
	ualarm(1000, 0);
	for (;;)
		;
}
