/* A mapping is longer than its file.
 * backplane: board unix
 * backplane: status 122
 * backplane: stderr \Abackplane: fault in victim \(pid 2\) on SBC \d: bus error: a read of
 * backplane: stderr ^    at past_the_file.cc:15 in
 * backplane: sbcs 1,2 */
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

process spec victim(long zero);
process body victim(zero) {
	printf("before");
	char *text = mmap(NULL, 4096, PROT_READ, MAP_SHARED, fileno(tmpfile()), 0);
	exit(text[zero]);
}

int main(void) { create victim(0); }
