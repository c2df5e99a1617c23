/* backplane: board virt
 * backplane: sbcs 2
 * backplane: status 121
 * backplane: stderr main \(pid 1\) on SBC 0 waits to read from an empty pipe whose write end is still open, on descriptor 3\n    at deadlock_pipes.c:37 in main
 * backplane: stderr task flood \(pid 2\) on SBC \d waits to write to a full pipe that nobody reads, on descriptor 6\n    at deadlock_pipes.c:20 in flood
 * backplane: stderr task watch \(pid 3\) on SBC \d waits in poll for descriptors 3, 100\n    at deadlock_pipes.c:27 in watch
 */
#include <backplane.h>
#include <poll.h>
#include <stdio.h>
#include <unistd.h>

static int quiet[2], full[2];

static long flood(void *unused)
{
	FILE *f = fdopen(full[1], "w");

	for (;;)
		fprintf(f, "%5000d", 1);
}

static long watch(void *unused)
{
	struct pollfd both[] = { { quiet[0], POLLIN }, { dup2(quiet[0], 100), POLLIN } };

	return poll(both, 2, -1);
}

int main(void)
{
	char byte;

	pipe(quiet), pipe(full);
	bp_spawn(flood, NULL, 1, 0);
	bp_spawn(watch, NULL, 1, 0);
	return read(quiet[0], &byte, 1);
}
