/* picolibc's <limits.h>, and the limits of what Backplane adds to it. */
#include_next <limits.h>
#include <sys/features.h>

#if __POSIX_VISIBLE && !defined __BP_LIMITS_H
#define __BP_LIMITS_H

#include <sys/syslimits.h> /* which the compiler's own <limits.h> leaves out, where that is found first */

#ifndef SSIZE_MAX
#define SSIZE_MAX __LONG_MAX__
#endif
#ifndef PTHREAD_STACK_MIN
#define PTHREAD_STACK_MIN 16384
#endif
#ifndef PTHREAD_KEYS_MAX
#define PTHREAD_KEYS_MAX 1024
#endif
#ifndef PTHREAD_DESTRUCTOR_ITERATIONS
#define PTHREAD_DESTRUCTOR_ITERATIONS 4
#endif
#ifndef SEM_VALUE_MAX
#define SEM_VALUE_MAX 2147483647
#endif
#ifndef MQ_PRIO_MAX
#define MQ_PRIO_MAX 32768
#endif
#ifndef DELAYTIMER_MAX
#define DELAYTIMER_MAX 2147483647
#endif
#ifndef RTSIG_MAX
#define RTSIG_MAX 32
#endif
#ifndef HOST_NAME_MAX
#define HOST_NAME_MAX 64
#endif

#endif
