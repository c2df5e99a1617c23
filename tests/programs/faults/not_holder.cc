/* backplane: status 122
 * backplane: stderr \Abackplane: run-time error in victim \(pid 2\) on SBC \d: it released the lock mine, which it does not hold
 * backplane: stderr ^    at not_holder.cc:14 in
 * backplane: sbcs 2 */
#include <assert.h>
#include <backplane.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

process spec victim(char *null);
process body victim(null) {
	printf("before");
	static bp_lock mine; bp_lock_release(&mine);
}

int main(void) { create victim(NULL); }
