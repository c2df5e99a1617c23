/* POSIX's semaphores; see docs/signals.md. */
#ifndef __BP_SEMAPHORE_H
#define __BP_SEMAPHORE_H

#include <fcntl.h>
#include <sys/types.h>
#include <time.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
	int __count;        /* one of the kernel's semaphores */
	const char *__text; /* for reports, if it has a name */
} sem_t;

#define SEM_FAILED ((sem_t *)0)
#ifndef SEM_VALUE_MAX
#define SEM_VALUE_MAX 2147483647
#endif

int sem_init(sem_t *, int __shared, unsigned __value);
int sem_destroy(sem_t *);

/* With O_CREAT, a mode_t and an unsigned value follow. */
sem_t *sem_open(const char *__name, int __flags, ...);
int sem_close(sem_t *);
int sem_unlink(const char *__name);

int sem_wait(sem_t *);
int sem_trywait(sem_t *);
int sem_timedwait(sem_t *__restrict, const struct timespec *__restrict);
int sem_clockwait(sem_t *__restrict, __clockid_t, const struct timespec *__restrict);
int sem_post(sem_t *);
int sem_getvalue(sem_t *__restrict, int *__restrict);

#ifdef __cplusplus
}
#endif
#endif
