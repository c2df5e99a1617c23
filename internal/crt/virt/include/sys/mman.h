/* Mappings of memory. They come from the heap, and their protection is not enforced. */
#ifndef _SYS_MMAN_H_
#define _SYS_MMAN_H_

#include <sys/features.h>
#include <sys/types.h>

__BP_BEGIN_C

#define PROT_NONE 0
#define PROT_READ 1
#define PROT_WRITE 2
#define PROT_EXEC 4

#define MAP_FILE 0
#define MAP_SHARED 0x01
#define MAP_PRIVATE 0x02
#define MAP_FIXED 0x10
#define MAP_ANONYMOUS 0x20
#define MAP_ANON MAP_ANONYMOUS
#define MAP_FAILED ((void *)-1)

/* These change nothing. */
#define MAP_LOCKED 0x2000
#define MAP_NORESERVE 0x4000
#define MAP_POPULATE 0x8000
#define MAP_STACK 0x20000

#define MS_ASYNC 1
#define MS_INVALIDATE 2
#define MS_SYNC 4

#define MCL_CURRENT 1
#define MCL_FUTURE 2

#define POSIX_MADV_NORMAL 0
#define POSIX_MADV_RANDOM 1
#define POSIX_MADV_SEQUENTIAL 2
#define POSIX_MADV_WILLNEED 3
#define POSIX_MADV_DONTNEED 4

void *mmap(void *, size_t, int __protection, int __flags, int __fd, off_t);
int munmap(void *, size_t);
int mprotect(void *, size_t, int __protection);
int msync(void *, size_t, int __flags);
int posix_madvise(void *, size_t, int __advice);
int mlock(const void *, size_t);
int munlock(const void *, size_t);
int mlockall(int __flags);
int munlockall(void);

#if __MISC_VISIBLE
#define MADV_NORMAL POSIX_MADV_NORMAL
#define MADV_RANDOM POSIX_MADV_RANDOM
#define MADV_SEQUENTIAL POSIX_MADV_SEQUENTIAL
#define MADV_WILLNEED POSIX_MADV_WILLNEED
#define MADV_DONTNEED POSIX_MADV_DONTNEED
int madvise(void *, size_t, int __advice);
#endif

/* The board has no other process to share memory with, so these do not link. */
int shm_open(const char *, int __flags, mode_t);
int shm_unlink(const char *);

__BP_END_C
#endif
