/* The processor time of a program on the unix board whose processes wait: for a call, in a delay, and for input. */
#include "bench.h"
#include "counter.h"
#include <time.h>
#include <unistd.h>

enum { EACH = 100 };

process spec sleeper();
process body sleeper() { delay 1.5; }

process spec reader(int fd);
process body reader(fd) {
	char byte;
	check(read(fd, &byte, 1) == 0);
}

int main(void)
{
	int ends[2];

	check(pipe(ends) == 0);
	for (int i = 0; i < EACH; i++) {
		create counter();
		create sleeper();
		create reader(ends[0]);
	}
	delay 0.25; /* until all have begun to wait */
	clock_t start = clock();
	delay 1;
	printf("%f Processor time in a second in which 300 processes wait (ms)\n", 1e3 * (clock() - start) / CLOCKS_PER_SEC);
	close(ends[1]);
}
