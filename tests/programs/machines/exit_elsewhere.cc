/* An exit on any machine ends the program with its status, and the first machine's handlers run.
 * backplane: machines 2
 * backplane: sbcs 1
 * backplane: status 9 */
#include <stdio.h>
#include <stdlib.h>

static void farewell(void) { puts("the first machine exits"); }

process spec quitter();
process body quitter() { exit(9); }

int main(void)
{
	atexit(farewell);
	create quitter() processor(1);
	for (;;)
		delay 1000;
}
