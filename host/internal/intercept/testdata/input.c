/* Reads standard input three times, and then a pipe that has taken its place. */
#include "show.h"

int main(void)
{
	char c;
	int other[2];

	SHOW(read(0, &c, 0));
	SHOW(read(0, &c, 1));
	SHOW(readv(0, &(struct iovec){ &c, 1 }, 1));
	SHOW(pipe(other) == 0 && dup2(other[0], 0) == 0 && write(other[1], "x", 1) == 1);
	SHOW(read(0, &c, 1));
	return 0;
}
