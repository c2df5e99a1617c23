/*
 * An abort that comes while exit flushes the files does not undo the exit.
 * backplane: status 3
 */
#include <stdio.h>
#include <stdlib.h>

static _Atomic int leaving;

process spec quitter();

process body quitter()
{
	for (int i = 0; i < 100; i++)
		fputs("last words\n", fopen("log", "a"));
	leaving = 1;
	exit(3);
}

int main(void)
{
	process quitter q = create quitter() processor(0) priority(1);

	while (!leaving)
		;
	c_abort(q);
}
