/* The C library aborts, with the lock of its heap held.
 * backplane: board unix
 * backplane: status 122
 * backplane: stderr ^backplane: run-time error in victim \(pid 2\) on SBC \d: abort was called$
 * backplane: stderr ^    at double_free.cc:16 in
 * backplane: env MALLOC_ARENA_MAX=1
 * backplane: sbcs 1,2 */
#include <stdio.h>
#include <stdlib.h>

process spec victim(long zero);
process body victim(zero) {
	printf("before");
	void *volatile block = malloc(4000), *volatile fence = malloc(4000);
	free(block);
	free(block);
}

int main(void) { create victim(0); }
