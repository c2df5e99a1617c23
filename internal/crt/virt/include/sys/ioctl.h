/* The requests that any descriptor knows. There are none for terminals. */
#ifndef _SYS_IOCTL_H_
#define _SYS_IOCTL_H_

#include <sys/features.h>

__BP_BEGIN_C

#define FIONREAD 0x541B
#define FIONBIO 0x5421

int ioctl(int, unsigned long __request, ...);

__BP_END_C
#endif
