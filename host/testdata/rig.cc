/* A program to be driven. It takes one command from each line of its input. */
#include <backplane.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum mode { IDLE, BUSY = 5 };
struct limits { int low_water; float rate; unsigned on : 1; int small : 5; char name[8]; };

process spec bell() { trans async ring(); };
process spec deaf() { trans void call(); };
process spec caller(process deaf d);
process spec spinner();

struct limits limits = { 3, 0.5, 1, -3, "first" };
enum mode mode = BUSY;
short table[300] = { [299] = -7 };
unsigned long huge = -1;
const char *motto = "steady";
process bell the_bell;
volatile long turns, go;

process body bell() {
	for (int rings = 1;; rings++)
		select {
			accept ring();
			printf("ring %d\n", rings);
		or
			terminate;
		}
}

process body deaf() { delay 1e30; }
process body caller(d) { d.call(); }

process body spinner() {
	while (!go) {
		turns++;
		delay 0.001;
	}
	printf("go %ld\n", go);
}

int square(int n)
{
	int result = n * n;
	return result;
}

int main(void)
{
	char line[40];

	the_bell = create bell();
	puts("ready");
	while (fflush(stdout), fgets(line, sizeof line, stdin)) {
		int n = atoi(line + strcspn(line, " "));

		if (strstr(line, "square"))
			printf("%d\n", square(n));
		else if (strstr(line, "show"))
			printf("%d %g %d %d %s %d\n", limits.low_water, limits.rate, limits.on, limits.small, limits.name, mode);
		else if (strstr(line, "spin"))
			create spinner() processor(1);
		else if (strstr(line, "hang"))
			create caller(create deaf());
#ifndef __BP_UNIX__
		else if (strstr(line, "associate"))
			c_associate(n, the_bell.ring), printf("associated %d\n", n);
#endif
		else if (strstr(line, "crash"))
			*(volatile int *)0 = 0;
		else
			exit(n);
	}
	return 0;
}
