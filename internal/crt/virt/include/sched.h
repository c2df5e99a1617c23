/* Scheduling; see docs/signals.md. */
#ifndef _SCHED_H_
#define _SCHED_H_

#include <sys/sched.h>
#include <sys/types.h>
#include <time.h>

#ifdef __cplusplus
extern "C" {
#endif

int sched_yield(void);
int sched_get_priority_min(int __policy);
int sched_get_priority_max(int __policy);
int sched_rr_get_interval(pid_t, struct timespec *);

/* As on Linux, these concern the calling thread if the pid is 0, and main if it is the program's. */
int sched_getparam(pid_t, struct sched_param *);
int sched_setparam(pid_t, const struct sched_param *);
int sched_getscheduler(pid_t);
int sched_setscheduler(pid_t, int __policy, const struct sched_param *);

/* A set of SBCs. */
typedef struct {
	unsigned long __bits[16];
} cpu_set_t;

#if __GNU_VISIBLE
#define CPU_SETSIZE 1024

#define __CPU_WORD(sbc, set) ((set)->__bits[(size_t)(sbc) / 64])
#define __CPU_BIT(sbc) (1UL << (size_t)(sbc) % 64)

static __inline__ void __bp_cpu_put(size_t __sbc, cpu_set_t *__set, int __member)
{
	if (__sbc < CPU_SETSIZE)
		__CPU_WORD(__sbc, __set) = (__CPU_WORD(__sbc, __set) & ~__CPU_BIT(__sbc)) | (__member ? __CPU_BIT(__sbc) : 0);
}

static __inline__ int __bp_cpu_has(size_t __sbc, const cpu_set_t *__set)
{
	return __sbc < CPU_SETSIZE && (__CPU_WORD(__sbc, __set) & __CPU_BIT(__sbc)) != 0;
}

static __inline__ int __bp_cpu_count(const cpu_set_t *__set)
{
	int __count = 0, __i;

	for (__i = 0; __i < CPU_SETSIZE / 64; __i++)
		__count += __builtin_popcountl(__set->__bits[__i]);
	return __count;
}

#define __CPU_COMBINE(result, a, b, op) \
	do { \
		cpu_set_t *__result = (result); \
		const cpu_set_t *__a = (a), *__b = (b); \
		int __i; \
		for (__i = 0; __i < CPU_SETSIZE / 64; __i++) \
			__result->__bits[__i] = __a->__bits[__i] op __b->__bits[__i]; \
	} while (0)

#define CPU_ZERO(set) ((void)__builtin_memset(set, 0, sizeof(cpu_set_t)))
#define CPU_SET(sbc, set) __bp_cpu_put(sbc, set, 1)
#define CPU_CLR(sbc, set) __bp_cpu_put(sbc, set, 0)
#define CPU_ISSET(sbc, set) __bp_cpu_has(sbc, set)
#define CPU_COUNT(set) __bp_cpu_count(set)
#define CPU_EQUAL(a, b) (__builtin_memcmp(a, b, sizeof(cpu_set_t)) == 0)
#define CPU_AND(result, a, b) __CPU_COMBINE(result, a, b, &)
#define CPU_OR(result, a, b) __CPU_COMBINE(result, a, b, |)
#define CPU_XOR(result, a, b) __CPU_COMBINE(result, a, b, ^)

int sched_getcpu(void);
int sched_getaffinity(pid_t, size_t, cpu_set_t *);
int sched_setaffinity(pid_t, size_t, const cpu_set_t *);
#endif

#ifdef __cplusplus
}
#endif
#endif
