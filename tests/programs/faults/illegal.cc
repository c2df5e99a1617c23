/* backplane: status 122
 * backplane: stderr \Abackplane: fault in victim \(pid 2\) on SBC \d: illegal instruction
 * backplane: stderr ^    at illegal.cc:14 in
 * backplane: sbcs 1,2,4 */
#include <assert.h>
#include <backplane.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

process spec victim(char *null);
process body victim(null) {
	printf("before");
	__asm__ volatile("nop; .long -1"); /* all ones is illegal on either processor */
}

int main(void) { create victim(NULL); }
