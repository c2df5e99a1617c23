/* Each processor has an instruction of its own for this.
 * backplane: status 122
 * backplane: stderr \Abackplane: fault in victim \(pid 2\) on SBC \d: it reached a trap instruction$
 * backplane: stderr ^    at trap.cc:12 in
 * backplane: sbcs 1,2 */
#include <stdio.h>
#include <stdlib.h>

process spec victim(long zero);
process body victim(zero) {
	printf("before");
	__builtin_trap();
}

int main(void) { create victim(0); }
