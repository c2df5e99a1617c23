/* read and write, for every kind of open file. */
#include "descriptor.h"
#include <fcntl.h>
#include <unistd.h>

/* One call of read or write. */
struct transfer {
	int fd, writes;
	void *data;
	size_t size;
	int flags;
};

/* These lift the caller's deferral of an abort, and put it back. */
static void begin_wait(const struct transfer *t)
{
	if (t->flags & FOR_STREAM)
		allow_abort();
}

static void end_wait(const struct transfer *t)
{
	if (t->flags & FOR_STREAM)
		defer_abort();
}

/* Takes the lock of the console's input, but does not hold it while it waits. */
static long read_console(const struct transfer *t)
{
	for (long state = t->size; state > 0;) {
		__bp_mutex_lock(&__bp_input);
		size_t n = __bp_input_take(t->data, t->size);
		__bp_mutex_unlock(&__bp_input);
		if (n)
			return n;
		begin_wait(t);
		state = __bp_input_await();
		end_wait(t);
		if (state < 0)
			return -1;
	}
	return 0;
}

/* Takes the lock of the console's output. */
static long write_console(const struct transfer *t, int stream)
{
	__bp_mutex_lock(&__bp_output);
	__bp_output_begin(stream);
	__bp_output_write(t->data, t->size);
	__bp_output_end();
	__bp_mutex_unlock(&__bp_output);
	return t->size;
}

static long on_console(const struct transfer *t, struct open_file *f)
{
	if (t->writes == (f->host == STDIN_FILENO))
		return failure(EBADF);
	return t->writes ? write_console(t, f->host) : read_console(t);
}

static long on_host(const struct transfer *t, struct open_file *f)
{
	long n = __bp_host(t->writes ? __BP_HOST_WRITE : __BP_HOST_READ, f->host, (long)t->data, t->size);

	return t->writes ? synchronized(f, n) : n;
}

/* The caller holds alerts, so that a signal which comes between two tries still ends the wait. */
static long try_until_done(const struct transfer *t)
{
	struct open_file *f;
	int saved = errno;

	for (unsigned long serial = 0; (f = __bp_acquire_file(t->fd));) {
		if (serial && f->serial != serial) { /* it was closed during the wait, and its number has been used again */
			__bp_release_file(f);
			return failure(EBADF);
		}
		if (is_console(f)) {
			__bp_release_file(f);
			return on_console(t, f);
		}
		const struct pipe_methods *pipe = f->pipe;
		struct obstacle obstacle;
		long n = !pipe ? on_host(t, f) : t->writes ? pipe->write(f, t->data, t->size, &obstacle) : pipe->read(f, t->data, t->size, &obstacle);
		int waits = n < 0 && pipe && errno == EAGAIN && !(flags_of(f) & O_NONBLOCK);
		serial = f->serial;
		__bp_release_file(f);
		if (!waits)
			return n;
		errno = saved;
		begin_wait(t);
		enum wait_end end = pipe->await(t->fd, &obstacle);
		end_wait(t);
		if (end == WAIT_INTERRUPTED || (end == WAIT_RESTARTABLE && t->flags & PARTLY_DONE))
			return failure(EINTR);
		if (end == WAIT_RESTARTABLE && t->flags & FOR_STREAM)
			return TRANSFER_AGAIN;
	}
	return -1;
}

static long transfer(const struct transfer *t)
{
	struct open_file *console = console_at(t->fd);

	hold_alerts();
	long n = console ? on_console(t, console) : try_until_done(t);
	release_alerts();
	return n;
}

long __bp_read_some(int fd, void *data, size_t size, int flags)
{
	return transfer(&(struct transfer){ fd, 0, data, size, flags });
}

long __bp_write_some(int fd, const void *data, size_t size, int flags)
{
	return transfer(&(struct transfer){ fd, 1, (void *)data, size, flags });
}

long __bp_write(int fd, const void *data, size_t size)
{
	int saved = errno;
	size_t done = 0;
	long n;

	hold_alerts();
	while ((n = __bp_write_some(fd, (const char *)data + done, size - done, done ? PARTLY_DONE : 0)) > 0 && (done += n) < size)
		;
	if (done)
		errno = saved;
	release_alerts();
	return done ? (long)done : n;
}

STANDARD ssize_t read(int fd, void *data, size_t size)
{
	test_cancel();
	return __bp_read_some(fd, data, size, 0);
}

STANDARD ssize_t write(int fd, const void *data, size_t size)
{
	test_cancel();
	return __bp_write(fd, data, size);
}
