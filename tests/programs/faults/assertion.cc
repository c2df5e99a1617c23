/* backplane: status 122
 * backplane: stderr \Abackplane: run-time error in victim \(pid 2\) on SBC \d: assertion failed: null != NULL$
 * backplane: stderr ^    at assertion.cc:14 in
 * backplane: sbcs 2 */
#include <assert.h>
#include <backplane.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

process spec victim(char *null);
process body victim(null) {
	printf("before");
	assert(null != NULL);
}

int main(void) { create victim(NULL); }
