/* The number of processors. */
#ifndef _SYS_SYSINFO_H_
#define _SYS_SYSINFO_H_

#include <sys/features.h>

__BP_BEGIN_C

int get_nprocs(void);
int get_nprocs_conf(void);

__BP_END_C
#endif
