/* backplane: status 122
 * backplane: stderr \Abackplane: fault in victim \(pid 2\) on SBC \d: bad pointer: a write to address 0x12345678000$
 * backplane: stderr ^    at wild_pointer.cc:14 in
 * backplane: sbcs 2 */
#include <assert.h>
#include <backplane.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

process spec victim(char *null);
process body victim(null) {
	printf("before");
	null[0x12345678000] = 1;
}

int main(void) { create victim(NULL); }
