#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

static inline void show(const char *call, long result)
{
	if (result == -1)
		printf("%s: %s\n", call, strerrorname_np(errno));
	else
		printf("%s = %ld\n", call, result);
}

#define SHOW(call) show(#call, (long)(call))
/* For a call that returns a descriptor, whose number may differ. */
#define OPENS(call) show(#call, (call) < 0 ? -1 : 0)
