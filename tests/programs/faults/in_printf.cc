/* The fault comes while the C library holds the lock of standard output.
 * backplane: status 122
 * backplane: stderr \Abackplane: fault in victim \(pid 2\) on SBC \d: null pointer: a read of
 * backplane: stderr ^    at in_printf.cc:12 in
 * backplane: sbcs 1,2 */
#include <stdio.h>
#include <stdlib.h>

process spec victim(long zero);
process body victim(zero) {
	printf("before");
	printf("%s%ld", (char *)zero + 64, zero);
}

int main(void) { create victim(0); }
