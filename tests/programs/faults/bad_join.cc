/* backplane: status 122
 * backplane: stderr \Abackplane: run-time error in victim \(pid 2\) on SBC \d: bp_join of 0x3039, which is not
 * backplane: stderr ^    at bad_join.cc:14 in
 * backplane: sbcs 2 */
#include <assert.h>
#include <backplane.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

process spec victim(char *null);
process body victim(null) {
	printf("before");
	bp_join(12345);
}

int main(void) { create victim(NULL); }
