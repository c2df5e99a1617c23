/* backplane: status 122
 * backplane: stderr \Abackplane: fault in victim \(pid 2\) on SBC \d: null pointer: a write to address 0x10$
 * backplane: stderr ^    at null_write.cc:14 in
 * backplane: sbcs 1,2,4 */
#include <assert.h>
#include <backplane.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

process spec victim(char *null);
process body victim(null) {
	printf("before");
	null[16] = 1;
}

int main(void) { create victim(NULL); }
