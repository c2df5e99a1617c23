/*
 * A program in several files. Build it with the Makefile, or with CMakeLists.txt.
 *
 * backplane: with counter.cc square.c
 * backplane: flags -I include
 */
#include <stdio.h>

#include "counter.h"
#include "square.h"

int main(void)
{
	process counter c = create counter(0);

	for (int n = 1; n <= SQUARES; n++)
		c.add(square(n));
	printf("the first %d squares add up to %d\n", SQUARES, c.total());
	return 0;
}
