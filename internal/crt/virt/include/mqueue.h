/* POSIX's message queues; see docs/signals.md. */
#ifndef __BP_MQUEUE_H
#define __BP_MQUEUE_H

#include <fcntl.h>
#include <signal.h>
#include <sys/types.h>
#include <time.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifndef MQ_PRIO_MAX
#define MQ_PRIO_MAX 32768
#endif

typedef int mqd_t;

struct mq_attr {
	long mq_flags, mq_maxmsg, mq_msgsize, mq_curmsgs;
};

struct sigevent;

/* With O_CREAT, a mode_t and a struct mq_attr * follow. */
mqd_t mq_open(const char *__name, int __flags, ...);
int mq_close(mqd_t);
int mq_unlink(const char *__name);

int mq_getattr(mqd_t, struct mq_attr *);
int mq_setattr(mqd_t, const struct mq_attr *__restrict, struct mq_attr *__restrict);
int mq_notify(mqd_t, const struct sigevent *);

int mq_send(mqd_t, const char *, size_t, unsigned __priority);
int mq_timedsend(mqd_t, const char *, size_t, unsigned __priority, const struct timespec *);
ssize_t mq_receive(mqd_t, char *, size_t, unsigned *__priority);
ssize_t mq_timedreceive(mqd_t, char *__restrict, size_t, unsigned *__restrict __priority, const struct timespec *__restrict);

#ifdef __cplusplus
}
#endif
#endif
