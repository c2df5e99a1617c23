/*
 * The counters of line coverage. Each source file's are a shared mapping of a file, so they
 * outlast any end of the run, and all machines and forked children add to the same ones.
 */
#include "system.h"
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* Called by a constructor that the driver adds. BACKPLANE_COVERAGE is the start of the files' paths. */
void __bp_share_counters(const char *name, void *counters, unsigned long size);
void __bp_share_counters(const char *name, void *counters, unsigned long size)
{
	static const char *prefix;
	static char path[PATH_MAX];

	if (!prefix && !(prefix = getenv("BACKPLANE_COVERAGE")))
		return;
	unsetenv("BACKPLANE_COVERAGE");
	snprintf(path, sizeof path, "%s%s", prefix, name);
	int fd = syscall(SYS_openat, AT_FDCWD, path, O_RDWR | O_CREAT, 0600);
	if (fd < 0 || syscall(SYS_ftruncate, fd, size) != 0)
		__bp_refuse("the file for the counters of coverage cannot be made: %s", strerror(errno));
	if (mmap(counters, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, fd, 0) == MAP_FAILED)
		__bp_refuse("the counters of coverage cannot be mapped: %s", strerror(errno));
	syscall(SYS_close, fd);
}
