/* flock, which this header declares whatever features a program has asked for. */
#ifndef __BP_SYS_FILE_H
#define __BP_SYS_FILE_H

#include <fcntl.h>

#ifndef LOCK_SH
#define LOCK_SH 0x01
#define LOCK_EX 0x02
#define LOCK_NB 0x04
#define LOCK_UN 0x08

__BP_BEGIN_C
int flock(int, int __operation);
__BP_END_C
#endif

#endif
