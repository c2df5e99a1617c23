/* x86-64 does not say which address it was, and Linux gives 0. That is no null pointer.
 * backplane: board unix
 * backplane: status 122
 * backplane: stderr \Abackplane: fault in victim \(pid 2\) on SBC \d: bad pointer: an address that no memory can have
 * backplane: stderr ^    at no_such_address.cc:13 in
 * backplane: sbcs 1,2 */
#include <stdio.h>
#include <stdlib.h>

process spec victim(long zero);
process body victim(zero) {
	printf("before");
	*(volatile long *)(zero + 0x4141414141414141) = 1;
}

int main(void) { create victim(0); }
