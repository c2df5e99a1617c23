/* picolibc's <sys/time.h>, with the interval timers under every feature macro, as in glibc. */
#ifndef __BP_SYS_TIME_H
#define __BP_SYS_TIME_H

#include_next <sys/time.h>

__BP_BEGIN_C
int getitimer(int __which, struct itimerval *);
int setitimer(int __which, const struct itimerval *__restrict, struct itimerval *__restrict);
__BP_END_C

#endif
