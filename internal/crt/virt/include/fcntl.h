/* picolibc's <fcntl.h>, and what it leaves to the system. */
#ifndef __BP_FCNTL_H
#define __BP_FCNTL_H

#include_next <fcntl.h>
#include <sys/stat.h>

__BP_BEGIN_C

#ifndef O_DSYNC
#define O_DSYNC O_SYNC
#define O_RSYNC O_SYNC
#endif

#if __MISC_VISIBLE && !defined O_NDELAY
#define O_NDELAY O_NONBLOCK
#endif

#if (__POSIX_VISIBLE >= 200809 || __XSI_VISIBLE) && !defined SEEK_SET
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#endif

#if __POSIX_VISIBLE >= 200112
#define POSIX_FADV_NORMAL 0
#define POSIX_FADV_RANDOM 1
#define POSIX_FADV_SEQUENTIAL 2
#define POSIX_FADV_WILLNEED 3
#define POSIX_FADV_DONTNEED 4
#define POSIX_FADV_NOREUSE 5
int posix_fadvise(int, off_t __offset, off_t __length, int __advice);
int posix_fallocate(int, off_t __offset, off_t __length);
#endif

#if __GNU_VISIBLE
#define F_OFD_GETLK 36
#define F_OFD_SETLK 37
#define F_OFD_SETLKW 38
#endif

__BP_END_C
#endif
