/* A task that is killed while it waits for input leaves the stream, the input and its slot to others.
 * backplane: board unix
 * backplane: sbcs 1,4
 */
#include "check.h"

static int ends[2];
static FILE *stream;

static long read_line(void *expected)
{
	char line[20];

	return fgets(line, sizeof line, stream) && strcmp(line, expected) == 0;
}

static long read_byte(void *unused)
{
	char c;

	return read(ends[0], &c, 1);
}

static long nothing(void *unused)
{
	return 0;
}

static long exit_now(void *unused)
{
	fputs("flushed\n", fdopen(dup(1), "w"));
	exit(0);
}

int main(void)
{
	assert(pipe(ends) == 0);
	stream = fdopen(ends[0], "r");

	/* The second reader waits for the stream's lock. */
	bp_task first = start(read_line, ""), second = start(read_line, "one\n");
	bp_kill(first);
	assert(write(ends[1], "one\n", 4) == 4);
	assert(bp_join(first) == -1 && bp_join(second) == 1);

	/* More than there are slots. */
	for (int i = 0; i < 20000; i++) {
		bp_task reader = start(read_byte, NULL);
		bp_kill(reader);
		bp_join(reader);
	}

	/* The killed reader's slot is used again before the stream is. */
	first = start(read_line, "");
	bp_kill(first);
	bp_join(first);
	assert(write(ends[1], "two\n", 4) == 4);
	for (int i = 0; i < 100; i++)
		bp_join(start(nothing, NULL));
	assert(read_line("two\n"));

	/* Nor does one that waits hold up the exit. */
	start(exit_now, (void *)start(read_line, ""));
}
