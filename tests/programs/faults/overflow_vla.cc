/* backplane: status 122
 * backplane: stderr \Abackplane: fault in victim \(pid 2\) on SBC \d: stack overflow
 * backplane: stderr ^    at overflow_vla.cc:14 in
 * backplane: sbcs 2 */
#include <assert.h>
#include <backplane.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

process spec victim(char *null);
process body victim(null) {
	printf("before");
	char big[(long)null + (1L << 31)]; memset(big, 1, 16); puts(big);
}

int main(void) { create victim(NULL); }
