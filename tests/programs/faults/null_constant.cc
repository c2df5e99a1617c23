/* backplane: status 122
 * backplane: stderr \Abackplane: fault in victim \(pid 2\) on SBC \d: null pointer: a read of address 0x0$
 * backplane: stderr ^    at null_constant.cc:14 in
 * backplane: sbcs 2 */
#include <assert.h>
#include <backplane.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

process spec victim(char *null);
process body victim(null) {
	printf("before");
	exit(*(int *)0);
}

int main(void) { create victim(NULL); }
