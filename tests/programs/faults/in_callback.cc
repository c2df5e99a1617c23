/* The report passes over the library's frames between two of the program's.
 * backplane: status 122
 * backplane: stderr \Abackplane: fault in victim \(pid 2\) on SBC \d: null pointer: a read of address 0x0$
 * backplane: stderr ^    at in_callback.cc:10 in
 * backplane: stderr ^    called from in_callback.cc:\d+ in victim: qsort
 * backplane: sbcs 1,2 */
#include <stdio.h>
#include <stdlib.h>

static int compare(const void *a, const void *b) { return **(int *const *)a - **(int *const *)b; }

process spec victim(long zero);
process body victim(zero) {
	printf("before");
	long keys[] = {zero, zero};
	qsort(keys, 2, sizeof keys[0], compare);
}

int main(void) { create victim(0); }
