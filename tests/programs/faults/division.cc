/* RISC-V gives a division by zero a result.
 * backplane: board unix
 * backplane: status 122
 * backplane: stderr \Abackplane: fault in victim \(pid 2\) on SBC \d: division by zero
 * backplane: stderr ^    at division.cc:13 in
 * backplane: sbcs 1,2 */
#include <stdio.h>
#include <stdlib.h>

process spec victim(long zero);
process body victim(zero) {
	printf("before");
	exit(1000 / zero);
}

int main(void) { create victim(0); }
