/* Reading into, and writing from, several buffers at once. */
#ifndef _SYS_UIO_H_
#define _SYS_UIO_H_

#include <sys/features.h>
#include <sys/types.h>

__BP_BEGIN_C

struct iovec {
	void *iov_base;
	size_t iov_len;
};

#define UIO_MAXIOV 1024

ssize_t readv(int, const struct iovec *, int __count);
ssize_t writev(int, const struct iovec *, int __count);

#if __MISC_VISIBLE
ssize_t preadv(int, const struct iovec *, int __count, off_t);
ssize_t pwritev(int, const struct iovec *, int __count, off_t);
#endif

__BP_END_C
#endif
