/* Shared libraries, which an image cannot load. */
#include "runtime.h"
#include <dlfcn.h>

static __thread int failed;

STANDARD void *dlopen(const char *path, int flags)
{
	(void)path, (void)flags;
	failed = 1;
	return NULL;
}

STANDARD void *dlsym(void *library, const char *name)
{
	(void)library, (void)name;
	failed = 1;
	return NULL;
}

STANDARD int dlclose(void *library)
{
	(void)library;
	return failed = 1;
}

STANDARD char *dlerror(void)
{
	char *reason = failed ? "the virt board has no shared libraries; build with --board unix to load one" : NULL;

	failed = 0;
	return reason;
}
