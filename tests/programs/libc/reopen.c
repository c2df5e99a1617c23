/* A stream is reopened, flushed and moved while other tasks write to it. No line is lost or torn.
 * glibc does not promise that: its printf looks at the stream before it takes the lock.
 * backplane: board virt
 * backplane: sbcs 1,4
 * backplane: flags --slice 100us */
#include <backplane.h>
#include <stdio.h>
#include <string.h>

enum { WRITERS = 3, WIDTH = 500, ROUNDS = 30 };

static _Atomic int stop;
static _Atomic long written;

static long writer(void *unused)
{
	while (!stop)
		written += printf("%*d\n", WIDTH, 7) == WIDTH + 1;
	return 0;
}

static long disturber(void *unused)
{
	while (!stop) {
		fflush(NULL);
		fseek(stdout, 0, SEEK_END);
		clearerr(stdout);
	}
	return 0;
}

static void await_a_line(void)
{
	for (long before = written; written == before;)
		bp_sleep(100000);
}

/* The console's half of it: this writer prints nothing, but holds the console's lock for most of its time. */
static long idler(void *unused)
{
	while (!stop)
		printf("%.0d%.0d%.0d%.0d%.0d%.0d%.0d%.0d", 0, 0, 0, 0, 0, 0, 0, 0);
	return 0;
}

int main(void)
{
	bp_task tasks[WRITERS + 2];
	char line[WIDTH + 2], wanted[WIDTH + 2];
	long lines = 0;

	tasks[WRITERS] = bp_spawn(idler, NULL, 1, 0);
	tasks[WRITERS + 1] = bp_spawn(disturber, NULL, 2, 0);
	for (int i = 0; i < ROUNDS; i++)
		if (!freopen("/dev/stdout", "w", stdout) || (bp_sleep(100000), !freopen("log", "a", stdout)))
			return 1;
	for (int i = 0; i < WRITERS; i++)
		tasks[i] = bp_spawn(writer, NULL, i + 1, 0);
	for (int i = 0; i < ROUNDS; i++)
		if (await_a_line(), !freopen("log", "a", stdout))
			return 2;
	stop = 1;
	for (int i = 0; i < WRITERS + 2; i++)
		bp_join(tasks[i]);
	if (!freopen("/dev/stdout", "w", stdout) || !freopen("log", "r", stdin))
		return 3;

	sprintf(wanted, "%*d\n", WIDTH, 7);
	while (fgets(line, sizeof line, stdin) && !strcmp(line, wanted))
		lines++;
	printf("%ld lost, %s\n", written - lines, feof(stdin) ? "none torn" : "one torn");
}
