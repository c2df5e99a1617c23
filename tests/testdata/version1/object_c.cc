/* The source of object_c.o, which the first release compiled. Its debugging information was stripped. */
#include <ada.h>
#include <ctype.h>
#include "objects.h"

process body tally(total)
{
	for (;;)
		select {
			accept add(n) { total += n; }
		or (c_transcount(add) == 0):
			accept sum() { treturn total; }
		or	terminate;
		}
}

void call_back(process echo e)
{
	trans double (*halve)(double) = e.halve;

	printf("plain %g\n", e.halve(3));
	printf("timed %g\n", within 60 ? e.halve(5) : -1);
	printf("pointer %g\n", halve(7));
}

static const ada_exception too_large = "too large";

process body doubler()
{
	ADA_TASK
	ADA_BEGIN
		for (;;)
			select {
				accept twice(n) { if (n > 100) ada_raise(too_large); treturn 2 * n; }
			or	terminate;
			}
	ADA_END
}

void raise_in_a_task(void)
{
	ADA_DECLARE
		process doubler d = ada_new(create doubler());
	ADA_BEGIN
		printf("twice %d\n", d.twice(21));
		d.twice(1000);
	ADA_EXCEPTION(e)
		printf("caught %d\n", e == too_large);
	ADA_END
}

/* In the first release, getc, putc, feof, ferror and toupper were macros. */
void use_streams(FILE *from, FILE *to)
{
	int n = 0, c;

	fscanf(from, "%d ", &n);
	while ((c = getc(from)) != EOF)
		putc(isalpha(c) ? toupper(c) : c, to);
	fprintf(to, "read %d, end %d, error %d\n", n, !!feof(from), !!ferror(from));
	fputs("to standard error\n", stderr);
}
