/* backplane: status 122
 * backplane: stderr \Abackplane: fault in victim \(pid 2\) on SBC \d: null pointer: a read of
 * backplane: stderr ^    at null_in_library.cc:14 in
 * backplane: sbcs 2 */
#include <assert.h>
#include <backplane.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

process spec victim(char *null);
process body victim(null) {
	printf("before");
	printf("%zu", strlen(null));
}

int main(void) { create victim(NULL); }
