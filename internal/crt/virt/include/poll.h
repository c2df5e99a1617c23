/* Waiting for any of several descriptors. */
#ifndef _POLL_H_
#define _POLL_H_

#include <sys/features.h>
#if __GNU_VISIBLE
#include <signal.h>
#include <time.h>
#endif

__BP_BEGIN_C

struct pollfd {
	int fd;
	short events, revents;
};

typedef unsigned long nfds_t;

#define POLLIN 0x001
#define POLLPRI 0x002
#define POLLOUT 0x004
#define POLLERR 0x008
#define POLLHUP 0x010
#define POLLNVAL 0x020
#define POLLRDNORM 0x040
#define POLLRDBAND 0x080
#define POLLWRNORM 0x100
#define POLLWRBAND 0x200

int poll(struct pollfd *, nfds_t, int __milliseconds);

#if __GNU_VISIBLE
#define POLLRDHUP 0x2000
int ppoll(struct pollfd *, nfds_t, const struct timespec *__timeout, const sigset_t *__mask);
#endif

__BP_END_C
#endif
