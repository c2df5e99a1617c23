/* A task that is nearly always in a library gives way, and none is preempted in one.
 * backplane: board unix
 * backplane: sbcs 1,4
 * backplane: flags --slice 100us
 */
#include "check.h"

enum { TASKS = 6, LINES = 3000, LARGE = 4 << 20 };

static volatile int stop;
static FILE *stream;

/* All but a few instructions of each turn are in memset. */
static long fill(void *memory)
{
	void *(*volatile set)(void *, int, size_t) = memset;

	while (!stop)
		set(memory, 1, LARGE);
	return 0;
}

static long allocate_and_print(void *number)
{
	for (int i = 0; i < LINES; i++) {
		char *text;

		assert(asprintf(&text, "%ld %d %*s.\n", (long)number, i, i % 1500, "") > 0);
		fputs(text, stream);
		free(text);
	}
	return 0;
}

static long print_forever(void *unused)
{
	for (;;)
		fprintf(stream, "%f\n", 1e300);
}

int main(void)
{
	bp_task filler = bp_spawn(fill, malloc(LARGE), bp_sbc(), 0), tasks[TASKS];
	for (int i = 0; i < 20; i++)
		bp_yield();
	stop = 1;
	bp_join(filler);

	stream = tmpfile();
	for (long i = 0; i < TASKS; i++)
		tasks[i] = bp_spawn(allocate_and_print, (void *)i, BP_ANY_SBC, 0);
	for (int i = 0; i < TASKS; i++)
		bp_join(tasks[i]);
	rewind(stream);
	int next[TASKS] = { 0 }, task, line, lines = 0;
	for (; fscanf(stream, "%d %d .", &task, &line) == 2; lines++)
		assert(line == next[task]++);
	assert(lines == TASKS * LINES);

	/* One that is killed has left the stream unlocked. */
	stream = fopen("/dev/null", "w");
	for (int i = 0; i < 50; i++) {
		bp_task printer = bp_spawn(print_forever, NULL, i, 0);
		bp_sleep(50000);
		bp_kill(printer);
		bp_join(printer);
		assert(ftrylockfile(stream) == 0);
		funlockfile(stream);
	}
}
