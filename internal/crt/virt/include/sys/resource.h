/* The use of the processor, and the limits of a program. */
#ifndef _SYS_RESOURCE_H_
#define _SYS_RESOURCE_H_

#include <sys/time.h>
#include <sys/types.h>

#ifdef __cplusplus
extern "C" {
#endif

#define RUSAGE_SELF 0
#define RUSAGE_CHILDREN (-1)
#define RUSAGE_THREAD 1

/* All processor time counts as the user's. The other fields are Linux's, and are 0. */
struct rusage {
	struct timeval ru_utime, ru_stime;
	long ru_maxrss, ru_ixrss, ru_idrss, ru_isrss, ru_minflt, ru_majflt, ru_nswap;
	long ru_inblock, ru_oublock, ru_msgsnd, ru_msgrcv, ru_nsignals, ru_nvcsw, ru_nivcsw;
};

int getrusage(int __who, struct rusage *);

#ifndef _RLIM_T_DECLARED
#define _RLIM_T_DECLARED
typedef unsigned long rlim_t;
#endif

struct rlimit {
	rlim_t rlim_cur, rlim_max;
};

#define RLIM_INFINITY ((rlim_t)__LONG_MAX__)
#define RLIM_SAVED_CUR RLIM_INFINITY
#define RLIM_SAVED_MAX RLIM_INFINITY

#define RLIMIT_CPU 0
#define RLIMIT_FSIZE 1
#define RLIMIT_DATA 2
#define RLIMIT_STACK 3
#define RLIMIT_CORE 4
#define RLIMIT_NOFILE 5
#define RLIMIT_AS 6

int getrlimit(int __resource, struct rlimit *);
int setrlimit(int __resource, const struct rlimit *);

#ifdef __cplusplus
}
#endif
#endif
