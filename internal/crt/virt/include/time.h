/* picolibc's <time.h>, and what C11 and POSIX have besides where picolibc has not. */
#ifndef __BP_TIME_H
#define __BP_TIME_H

#include <sys/cdefs.h>
#include <sys/_types.h>

/* From 1.8.10 on, picolibc may use these types without defining them. */
#if __POSIX_VISIBLE || defined _POSIX_CPUTIME
#ifndef _PID_T_DECLARED
#define _PID_T_DECLARED
typedef __pid_t pid_t;
#endif
#ifndef _CLOCKID_T_DECLARED
#define _CLOCKID_T_DECLARED
typedef __clockid_t clockid_t;
#endif
#endif

#include_next <time.h>

#ifdef __cplusplus
extern "C" {
#endif

#if !defined TIME_UTC && __ISO_C_VISIBLE >= 2011
#define TIME_UTC 1
int timespec_get(struct timespec *, int __base);
#endif

#if __POSIX_VISIBLE
#undef CLOCK_PROCESS_CPUTIME_ID
#undef CLOCK_THREAD_CPUTIME_ID
#define CLOCK_PROCESS_CPUTIME_ID 2
#define CLOCK_THREAD_CPUTIME_ID 3

/* Linux has these without _GNU_SOURCE. */
#ifndef CLOCK_BOOTTIME
#define CLOCK_REALTIME_COARSE 0
#define CLOCK_MONOTONIC_RAW 5
#define CLOCK_MONOTONIC_COARSE 6
#define CLOCK_BOOTTIME 7
#endif

int clock_getcpuclockid(pid_t, clockid_t *);
int clock_nanosleep(clockid_t, int __flags, const struct timespec *, struct timespec *__left);
#endif

#ifdef __cplusplus
}
#endif
#endif
