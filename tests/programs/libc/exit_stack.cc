/* Exit handlers have a stack of their own, as large as main's, so a server may go on using all of main's locals.
 * backplane: sbcs 1,2 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SIZE = 7 << 20 };

process spec watcher(const char *bytes) { trans long changed(); };
process body watcher(bytes)
{
	for (;;)
		select {
			accept changed() {
				long n = 0;
				for (long i = 0; i < SIZE; i++)
					n += bytes[i] != 'm';
				treturn n;
			}
		or
			terminate;
		}
}

static process watcher w;

static void handler(void)
{
	char own[SIZE];

	memset(own, 'h', sizeof own);
	fwrite(own + SIZE / 2, 1, 1, stdout);
	printf(": %ld changed\n", w.changed());
}

int main(void)
{
	char bytes[SIZE];

	memset(bytes, 'm', sizeof bytes);
	w = create watcher(bytes);
	atexit(handler);
	return 0;
}
