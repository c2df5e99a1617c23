/* Plain C, whose counts are compared with gcov's. */
#include <assert.h>
#include <setjmp.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "parts/shared.h"

struct point { int x, y; };
static jmp_buf back;

static int never(int n)
{
	return n + 1;
}

static int
fibonacci(int n)
{
	if (n < 2)
		return n;
	return fibonacci(n - 1) + fibonacci(n - 2);
}

static const char *kind(int n)
{
	static const char *const names[] = { "none", "few", "many" };
	int which;

	switch (n) {
	case 0:
		which = 0;
		break;
	case 1:
	case 2: {
		which = 1;
		break;
	}
	case 99:
		never(n);
		__attribute__((fallthrough));
	default:
		which = 2;
	}
	return names[which];
}

static void leave(void)
{
	longjmp(back, 1);
}

int main(int argc, char **argv)
{
	struct point p = { 1, 2 };
	bool odd = false;
	int total = 0, i;

	(void)argv;
#pragma GCC unroll 2
	for (i = 0; i < 10; i++) {
		if (i == 3)
			continue;
		else if (i == 8)
			break;
		else
			total += strlen(kind(i));
		if (i > 1 &&
		    fibonacci(i) > 5)
			odd = !odd;
		if (argc > 5)
			if (odd)
				never(0);
			else
				never(1);
	}
	while (i--)
		total += twice(i);
	do
		i += 2;
	while (i < 6);
	for (int j = 0;
	     j < 3;
	     j++)
		total++;
	for (;;) {
		if (++p.x > 4)
			goto out;
	}
out:
	assert(total > 0);
	if (setjmp(back) == 0) {
		leave();
		never(2);
	}
	printf("%d\n", p.y);
	exit(0);
}
