/* backplane: status 122
 * backplane: stderr \Abackplane: fault in victim \(pid 2\) on SBC \d: a write to read-only memory
 * backplane: stderr ^    at read_only.cc:14 in
 * backplane: sbcs 2 */
#include <assert.h>
#include <backplane.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

process spec victim(char *null);
process body victim(null) {
	printf("before");
	*(volatile char *)"text" = 1;
}

int main(void) { create victim(NULL); }
