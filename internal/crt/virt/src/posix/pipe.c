/* Pipes, between the tasks of one machine. */
#define _GNU_SOURCE
#include "descriptor.h"
#include "signals.h"
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

FOLLOWS_POSIX;

enum { CAPACITY = 64 << 10 };

/* A waiter keeps no reference, and may wake after its pipe has closed. So a struct pipe is used again, but never freed. */
struct pipe {
	struct open_file ends[2]; /* for reading and for writing */
	bp_event changed;
	struct pipe *next_spare;

	struct mutex mutex; /* guards the rest */
	char open[2];
	char awaited;     /* a task has found an obstacle since the last change */
	bp_event *poller; /* likewise, for poll */
	char *data;
	size_t written, read; /* counts of bytes */
};

enum { READ_END, WRITE_END };

static struct mutex spares_mutex;
static struct pipe *spares;

static int end_of_pipe(const struct open_file *f)
{
	return (flags_of(f) & O_ACCMODE) == O_WRONLY;
}

/* Takes the lock of a file's pipe. Whoever has acquired the file has deferred an abort. */
static struct pipe *lock(struct open_file *f)
{
	struct pipe *p = (struct pipe *)(f - end_of_pipe(f));

	mutex_take(&p->mutex);
	return p;
}

static void unlock(struct pipe *p)
{
	mutex_unlock_to_all(&p->mutex);
}

/* Releases the lock after a change, and wakes whoever waits for one. A waiter has read the count under the lock, so it misses none. */
static void unlock_and_wake(struct pipe *p)
{
	int awaited = p->awaited;
	bp_event *poller = p->poller;

	p->awaited = 0;
	p->poller = NULL;
	unlock(p);
	if (awaited)
		bp_event_wake(&p->changed);
	if (poller)
		bp_event_wake(poller);
}

/* Releases the lock, and fails with EAGAIN. */
static long unlock_at_obstacle(struct pipe *p, struct obstacle *o, const char *why)
{
	p->awaited = 1;
	*o = (struct obstacle){ &p->changed, bp_event_count(&p->changed), why };
	unlock(p);
	return failure(EAGAIN);
}

static size_t least(size_t a, size_t b)
{
	return a < b ? a : b;
}

static size_t room_in(const struct pipe *p)
{
	return CAPACITY - (p->written - p->read);
}

static long pipe_read(struct open_file *f, void *data, size_t size, struct obstacle *o)
{
	if (end_of_pipe(f) != READ_END)
		return failure(EBADF);
	if (size == 0)
		return 0;
	struct pipe *p = lock(f);
	if (p->read == p->written && p->open[WRITE_END])
		return unlock_at_obstacle(p, o, "waits to read from an empty pipe whose write end is still open, on descriptor ");
	__BP_CHECKED(__bp_check_acquire(p->data));
	size = least(size, p->written - p->read);
	size_t at = p->read % CAPACITY, first = least(size, CAPACITY - at);
	memcpy(data, p->data + at, first);
	memcpy((char *)data + first, p->data, size - first);
	p->read += size;
	unlock_and_wake(p);
	return size;
}

static long pipe_write(struct open_file *f, const void *data, size_t size, struct obstacle *o)
{
	if (end_of_pipe(f) != WRITE_END)
		return failure(EBADF);
	if (size == 0)
		return 0;
	struct pipe *p = lock(f);
	if (!p->open[READ_END]) {
		unlock(p);
		__bp_raise(SIGPIPE);
		return failure(EPIPE);
	}
	if (room_in(p) < (size <= ATOMIC_PIPE_WRITE ? size : 1))
		return unlock_at_obstacle(p, o, "waits to write to a full pipe that nobody reads, on descriptor ");
	__BP_CHECKED(__bp_check_release(p->data));
	size = least(size, room_in(p));
	size_t at = p->written % CAPACITY, first = least(size, CAPACITY - at);
	memcpy(p->data + at, data, first);
	memcpy(p->data, (const char *)data + first, size - first);
	p->written += size;
	unlock_and_wake(p);
	return size;
}

static enum wait_end pipe_await(int fd, const struct obstacle *o)
{
	char text[96];
	struct wait w = { BP_FOREVER, CANCELLATION_POINT | INTERRUPTIBLE, .state = "pipe", .text = text };

	append_descriptor(stpcpy(text, o->why), fd);
	return await_event(&w, o->event, o->seen);
}

static int pipe_events(struct open_file *f, bp_event *to_wake)
{
	struct pipe *p = lock(f);
	int events;

	if (end_of_pipe(f) == READ_END)
		events = (p->read != p->written ? POLLIN | POLLRDNORM : 0) | (p->open[WRITE_END] ? 0 : POLLHUP);
	else
		events = (room_in(p) >= ATOMIC_PIPE_WRITE ? POLLOUT | POLLWRNORM : 0) | (p->open[READ_END] ? 0 : POLLERR);
	if (end_of_pipe(f) == READ_END && events)
		__BP_CHECKED(__bp_check_acquire(p->data));
	p->poller = to_wake;
	unlock(p);
	return events;
}

static size_t pipe_unread(struct open_file *f)
{
	struct pipe *p = lock(f);
	size_t count = p->written - p->read;

	unlock(p);
	return count;
}

/* Both ends are one file, on a device apart from the host's files. */
static void pipe_describe(struct open_file *f, struct stat *out)
{
	*out = (struct stat){
		.st_dev = 1, .st_ino = (f - end_of_pipe(f))->serial, .st_mode = S_IFIFO | 0600, .st_nlink = 1, .st_blksize = ATOMIC_PIPE_WRITE,
	};
}

/* These two take and release the lock of the spare pipes. */
static void keep_spare(struct pipe *p)
{
	mutex_lock(&spares_mutex);
	p->next_spare = spares;
	spares = p;
	mutex_unlock(&spares_mutex);
}

static struct pipe *spare_or_new(void)
{
	mutex_lock(&spares_mutex);
	struct pipe *p = spares;
	if (p)
		spares = p->next_spare;
	mutex_unlock(&spares_mutex);
	return p ? p : calloc(1, sizeof *p);
}

static void pipe_close(struct open_file *f)
{
	struct pipe *p = lock(f);

	if (end_of_pipe(f) == WRITE_END)
		__BP_CHECKED(__bp_check_release(p->data));
	p->open[end_of_pipe(f)] = 0;
	int last = !p->open[READ_END] && !p->open[WRITE_END];
	unlock_and_wake(p);
	if (last) {
		free(p->data);
		keep_spare(p);
	}
}

static const struct pipe_methods methods = { pipe_read, pipe_write, pipe_await, pipe_events, pipe_unread, pipe_describe, pipe_close };

/* The caller has deferred an abort. */
static int open_pipe(int fds[2], int flags)
{
	struct pipe *p = spare_or_new();

	if (p && !(p->data = malloc(CAPACITY))) {
		keep_spare(p);
		p = NULL;
	}
	if (!p)
		return failure(ENFILE);
	p->written = p->read = 0;
	p->open[READ_END] = p->open[WRITE_END] = 1;
	__bp_begin_file(&p->ends[READ_END], &methods, -1, O_RDONLY | (flags & O_NONBLOCK));
	__bp_begin_file(&p->ends[WRITE_END], &methods, -1, O_WRONLY | (flags & O_NONBLOCK));
	int reading = __bp_add_descriptor(&p->ends[READ_END], 0, flags & O_CLOEXEC);
	int writing = reading < 0 ? -1 : __bp_add_descriptor(&p->ends[WRITE_END], 0, flags & O_CLOEXEC);
	if (reading >= 0 && writing < 0)
		__bp_close(reading);
	__bp_release_file(&p->ends[READ_END]);
	__bp_release_file(&p->ends[WRITE_END]);
	if (writing < 0)
		return failure(EMFILE);
	fds[READ_END] = reading;
	fds[WRITE_END] = writing;
	return 0;
}

static int make_pipe(int fds[2], int flags)
{
	defer_abort();
	int result = open_pipe(fds, flags);
	allow_abort();
	return result;
}

STANDARD int pipe(int fds[2])
{
	return make_pipe(fds, 0);
}

STANDARD int pipe2(int fds[2], int flags)
{
	return flags & ~(O_CLOEXEC | O_NONBLOCK) ? failure(EINVAL) : make_pipe(fds, flags);
}
