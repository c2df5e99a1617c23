/* What a program is told of its user and its system. It is the same on every host, so a seeded run replays anywhere. */
#include "descriptor.h"
#include <string.h>
#include <sys/sysinfo.h>
#include <sys/utsname.h>
#include <unistd.h>

static const struct utsname system_name = { "Backplane", "backplane", "1", "virt", "riscv64" };

STANDARD uid_t getuid(void)
{
	return 0;
}

STANDARD uid_t geteuid(void)
{
	return 0;
}

STANDARD gid_t getgid(void)
{
	return 0;
}

STANDARD gid_t getegid(void)
{
	return 0;
}

/* As for the first process of any system. */
STANDARD pid_t getppid(void)
{
	return 0;
}

STANDARD int uname(struct utsname *out)
{
	*out = system_name;
	return 0;
}

STANDARD int gethostname(char *name, size_t size)
{
	strncpy(name, system_name.nodename, size);
	return size > strlen(system_name.nodename) ? 0 : failure(ENAMETOOLONG);
}

STANDARD int getpagesize(void)
{
	return PAGE_BYTES;
}

STANDARD int getdtablesize(void)
{
	return DESCRIPTORS;
}

STANDARD int get_nprocs(void)
{
	return __bp_self->__sbcs;
}

STANDARD int get_nprocs_conf(void)
{
	return __bp_self->__sbcs;
}
