/*
 * The counters of line coverage. The host reads those of a lone machine from its memory.
 * It cannot reach the memory of several, so each of those writes its own to files as it exits.
 */
#include "system.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>

/* The start of the files' names, or null if none is wanted. */
static const char *prefix;

__attribute__((constructor(101))) static void take_prefix(void)
{
	if ((prefix = getenv("BACKPLANE_COVERAGE")))
		unsetenv("BACKPLANE_COVERAGE");
}

/* Called by a destructor that the driver adds. */
void __bp_save_counters(const char *name, void *counters, unsigned long size);
void __bp_save_counters(const char *name, void *counters, unsigned long size)
{
	char path[128];
	int fd, number = 0;

	if (!prefix)
		return;
	do
		snprintf(path, sizeof path, __BP_DIR_PATH "/%s%s.%d", prefix, name, number++);
	while ((fd = __bp_open(path, O_WRONLY | O_CREAT | O_EXCL, 0600)) < 0 && errno == EEXIST);
	if (fd < 0)
		return;
	for (long n, done = 0; done < (long)size && (n = __bp_write(fd, (char *)counters + done, size - done)) > 0;)
		done += n;
	__bp_close(fd);
}
