/* The report leads from a signal's handler to the line that was interrupted.
 * backplane: board unix
 * backplane: status 122
 * backplane: stderr \Abackplane: fault in victim \(pid 2\) on SBC \d: null pointer: a write to
 * backplane: stderr ^    at in_handler.cc:11 in
 * backplane: stderr ^    called from in_handler.cc:\d+ in victim: raise
 * backplane: sbcs 1,2 */
#include <signal.h>
#include <stdio.h>

static void handler(int number) { *(volatile int *)0 = number; }

process spec victim(long zero);
process body victim(zero) {
	printf("before");
	signal(SIGUSR1, handler);
	raise(SIGUSR1);
}

int main(void) { create victim(0); }
