/* The fault comes while the C library holds the lock of its heap.
 * backplane: board unix
 * backplane: status 122
 * backplane: stderr \Abackplane: fault in victim \(pid 2\) on SBC \d: null pointer
 * backplane: stderr ^    at in_malloc.cc:18 in
 * backplane: env MALLOC_ARENA_MAX=1
 * backplane: sbcs 1,2 */
#include <stdio.h>
#include <stdlib.h>

process spec victim(long zero);
process body victim(zero) {
	printf("before");
	volatile long *volatile freed = malloc(4000);
	void *volatile fence = malloc(4000);
	free((void *)freed);
	freed[0] = freed[1] = 8; /* the links of the free list */
	fence = malloc(8000);
}

int main(void) { create victim(0); }
