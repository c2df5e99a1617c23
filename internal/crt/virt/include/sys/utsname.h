/* The system's name. */
#ifndef _SYS_UTSNAME_H_
#define _SYS_UTSNAME_H_

#include <sys/features.h>

__BP_BEGIN_C

struct utsname {
	char sysname[65], nodename[65], release[65], version[65], machine[65];
};

int uname(struct utsname *);

__BP_END_C
#endif
