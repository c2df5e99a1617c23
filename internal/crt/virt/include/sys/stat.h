/* picolibc's <sys/stat.h>, and what it leaves to the system. */
#ifndef __BP_SYS_STAT_H
#define __BP_SYS_STAT_H

#include_next <sys/stat.h>

__BP_BEGIN_C

#if __POSIX_VISIBLE >= 200112 || __XSI_VISIBLE >= 4
int lstat(const char *__restrict, struct stat *__restrict);
#endif

#if __ATFILE_VISIBLE && !defined UTIME_NOW
#define UTIME_NOW (-2L)
#define UTIME_OMIT (-1L)
#endif

__BP_END_C
#endif
