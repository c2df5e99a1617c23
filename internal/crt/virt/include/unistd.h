/* picolibc's <unistd.h>, and which of POSIX's options the board has. */
#ifndef __BP_UNISTD_H
#define __BP_UNISTD_H

#include_next <unistd.h>

#define _POSIX_BARRIERS 200809L
#define _POSIX_CLOCK_SELECTION 200809L
#define _POSIX_CPUTIME 200809L
#define _POSIX_FSYNC 200809L
#define _POSIX_MEMLOCK 200809L
#define _POSIX_MEMLOCK_RANGE 200809L
#define _POSIX_MESSAGE_PASSING 200809L
#define _POSIX_PRIORITY_SCHEDULING 200809L
#define _POSIX_READER_WRITER_LOCKS 200809L
#define _POSIX_REALTIME_SIGNALS 200809L
#define _POSIX_SEMAPHORES 200809L
#define _POSIX_SPIN_LOCKS 200809L
#define _POSIX_SYNCHRONIZED_IO 200809L
#if __has_include(<pthread.h>)
#define _POSIX_THREADS 200809L
#endif
#define _POSIX_THREAD_ATTR_STACKSIZE 200809L
#define _POSIX_THREAD_CPUTIME 200809L
#define _POSIX_THREAD_PRIO_INHERIT 200809L
#define _POSIX_THREAD_PRIO_PROTECT 200809L
#define _POSIX_THREAD_PRIORITY_SCHEDULING 200809L
#define _POSIX_THREAD_ROBUST_PRIO_INHERIT 200809L
#define _POSIX_THREAD_SAFE_FUNCTIONS 200809L
#define _POSIX_TIMEOUTS 200809L
#define _POSIX_CHOWN_RESTRICTED 1
#define _POSIX_NO_TRUNC 1

/*
 * An option that the board lacks is not defined, since many programs test one with #ifdef.
 * Nor is _POSIX_VERSION, which would promise fork.
 */

#if __POSIX_VISIBLE >= 199309 && __POSIX_VISIBLE < 200112 && __XSI_VISIBLE < 500
__BP_BEGIN_C
int ftruncate(int, off_t);
__BP_END_C
#endif

#endif
