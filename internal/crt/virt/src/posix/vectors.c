/* Reading and writing at an offset, and with several buffers. */
#include "descriptor.h"
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

static long transfer_at(int fd, int writes, const void *data, size_t size, off_t offset)
{
	struct open_file *f = __bp_acquire_file(fd);
	long n;

	if (!f)
		return -1;
	if (offset < 0)
		n = failure(EINVAL);
	else if (f->pipe)
		n = failure(ESPIPE);
	else if (writes)
		n = synchronized(f, __bp_host4(__BP_HOST_PWRITE, f->host, (long)data, size, offset));
	else
		n = __bp_host4(__BP_HOST_PREAD, f->host, (long)data, size, offset);
	__bp_release_file(f);
	return n;
}

STANDARD ssize_t pread(int fd, void *data, size_t size, off_t offset)
{
	test_cancel();
	return transfer_at(fd, 0, data, size, offset);
}

STANDARD ssize_t pwrite(int fd, const void *data, size_t size, off_t offset)
{
	test_cancel();
	return transfer_at(fd, 1, data, size, offset);
}

/* A place in a list of buffers. */
struct cursor {
	const struct iovec *part;
	size_t at;
};

/* Copies the next size bytes of the buffers to flat, or from it. */
static void copy(struct cursor *c, char *flat, size_t size, int gathers)
{
	while (size) {
		char *place = (char *)c->part->iov_base + c->at;
		size_t n = size < c->part->iov_len - c->at ? size : c->part->iov_len - c->at;
		memcpy(gathers ? flat : place, gathers ? place : flat, n);
		flat += n;
		size -= n;
		if ((c->at += n) == c->part->iov_len)
			*c = (struct cursor){ c->part + 1, 0 };
	}
}

/* Moves total bytes through flat: in one read, or in as many writes as its size calls for. offset is null for the file's own. */
static long through(char *flat, size_t size, int fd, int writes, const struct iovec *parts, size_t total, const off_t *offset)
{
	struct cursor c = { parts, 0 };
	size_t done = 0;
	long n;

	if (!writes) {
		n = offset ? transfer_at(fd, 0, flat, size, *offset) : __bp_read_some(fd, flat, size, 0);
		copy(&c, flat, n < 0 ? 0 : n, 0);
		return n;
	}
	do {
		size = size < total - done ? size : total - done;
		copy(&c, flat, size, 1);
		n = offset ? transfer_at(fd, 1, flat, size, *offset + done) : __bp_write(fd, flat, size);
		if (n < 0)
			return done ? (long)done : -1;
		done += n;
	} while ((size_t)n == size && done < total);
	return done;
}

/* A file gets one transfer, so that no other comes into the middle. A call that may wait uses no heap, which a cancellation would lose. */
static long transfer_parts(int fd, int writes, const struct iovec *parts, int count, const off_t *offset)
{
	char small[ATOMIC_PIPE_WRITE];
	long total = 0;

	test_cancel();
	if (count < 0 || count > UIO_MAXIOV)
		return failure(EINVAL);
	for (int i = 0; i < count; i++)
		if (__builtin_add_overflow(total, parts[i].iov_len, &total))
			return failure(EINVAL);
	if (total <= (long)sizeof small)
		return through(small, total, fd, writes, parts, total, offset);
	if (console_at(fd) || __bp_is_pipe(fd))
		return through(small, sizeof small, fd, writes, parts, total, offset);
	defer_abort();
	char *large = malloc(total);
	long n = large ? through(large, total, fd, writes, parts, total, offset) : -1;
	free(large);
	allow_abort();
	return n;
}

STANDARD ssize_t readv(int fd, const struct iovec *parts, int count)
{
	return transfer_parts(fd, 0, parts, count, NULL);
}

STANDARD ssize_t writev(int fd, const struct iovec *parts, int count)
{
	return transfer_parts(fd, 1, parts, count, NULL);
}

STANDARD ssize_t preadv(int fd, const struct iovec *parts, int count, off_t offset)
{
	return transfer_parts(fd, 0, parts, count, &offset);
}

STANDARD ssize_t pwritev(int fd, const struct iovec *parts, int count, off_t offset)
{
	return transfer_parts(fd, 1, parts, count, &offset);
}
