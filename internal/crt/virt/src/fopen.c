/* Opening and closing streams, and the list of them all. */
#include "stream.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { FILE_BUFFER = 64 << 10 };

#define STANDARD_STREAM(descriptor, access, lock, following) \
	{ .file = FDEV_SETUP_STREAM(__bp_stream_put, NULL, NULL, access), .mutex = (lock), .next = (following), .fd = (descriptor), \
	  .console = &__bp_console_files[descriptor] }

static struct stream standard[] = {
	STANDARD_STREAM(STDIN_FILENO, __SRD, &__bp_input, &standard[1]),
	STANDARD_STREAM(STDOUT_FILENO, __SWR, &__bp_output, &standard[2]),
	STANDARD_STREAM(STDERR_FILENO, __SWR, &__bp_output, NULL),
};
FILE *const stdin = &standard[0].file, *const stdout = &standard[1].file, *const stderr = &standard[2].file;

static struct mutex list_mutex; /* taken before a stream's own */
static struct stream *list = standard;

/* These take and release the list's lock, and defer an abort in between. */
static void lock_list(void)
{
	defer_abort();
	__bp_mutex_lock(&list_mutex);
}

static void unlock_list(void)
{
	__bp_mutex_unlock(&list_mutex);
	allow_abort();
}

/* Takes the stream's lock. */
static int flush(FILE *f)
{
	if (!stream_of(f))
		return f->flush ? f->flush(f) : 0;
	__bp_stream_lock(f);
	int result = __bp_stream_flush(stream_of(f));
	__bp_stream_unlock(f);
	return result;
}

/* A stream that is not being written is skipped without taking its lock, which a reader may hold for ever. */
static int flush_all(int pipes_too)
{
	int result = 0;

	lock_list();
	for (struct stream *s = list; s; s = s->next)
		if (__atomic_load_n(&s->writing, __ATOMIC_RELAXED) && (pipes_too || !__bp_is_pipe(__atomic_load_n(&s->fd, __ATOMIC_RELAXED))))
			result |= flush(&s->file);
	unlock_list();
	return result;
}

/* A pipe ends with the program, and one that is full would keep it from ending. */
int __bp_flush_all(void)
{
	return flush_all(0);
}

STANDARD int fflush(FILE *f)
{
	return f ? flush(f) : flush_all(1);
}

/* A buffered stream has deferred an abort, and is in order whenever it reads or writes. */
static long file_read(struct stream *s, char *data, size_t size)
{
	return __bp_read_some(s->fd, data, size, FOR_STREAM);
}

static long file_write(struct stream *s, const char *data, size_t size)
{
	return __bp_write_some(s->fd, data, size, FOR_STREAM);
}

static off_t file_seek(struct stream *s, off_t offset, int whence)
{
	return __bp_host_on(s->fd, ESPIPE, __BP_HOST_SEEK, offset, whence, 0);
}

static int file_close(struct stream *s)
{
	return __bp_close(s->fd);
}

static const struct backing on_descriptor = { file_read, file_write, file_seek, file_close };

static int access_of(int how)
{
	return ((how & O_ACCMODE) != O_WRONLY ? __SRD : 0) | ((how & O_ACCMODE) != O_RDONLY ? __SWR : 0);
}

/* Opens a closed stream, and returns whether it could. The caller holds its lock, or is alone with it. */
static int attach(struct stream *s, const struct backing *backing, size_t capacity, int fd, int how)
{
	if ((s->console = console_at(fd)))
		how = flags_of(s->console);
	else if (!(s->buffer = malloc(capacity)))
		return 0;
	s->backing = s->console ? NULL : backing;
	s->capacity = capacity;
	s->fd = fd;
	s->mode = _IOFBF;
	s->appends = how & O_APPEND;
	if (s->backing && s->appends && access_of(how) == __SWR)
		backing->seek(s, 0, SEEK_END);
	s->file.flags = access_of(how);
	return 1;
}

/* Its output still needs no flushing, so each call's bytes are written before it returns. */
void __bp_stream_redirect(struct stream *s)
{
	struct open_file *console = console_at(s->fd);

	if (console && s->file.flags & access_of(flags_of(console))) {
		s->console = console;
		return;
	}
	defer_abort();
	__bp_stream_part(s);
	if (!(s->buffer = malloc(FILE_BUFFER)))
		fail("there is no memory for the buffer of a standard stream that was redirected");
	s->console = NULL;
	s->backing = &on_descriptor;
	s->capacity = FILE_BUFFER;
	s->mode = _IONBF;
	allow_abort();
}

/* Flushes and closes a stream, and its descriptor too unless that is to be kept. The caller holds its lock. */
static int detach(struct stream *s, int keeps_descriptor)
{
	const struct backing *backing = s->console ? &on_descriptor : s->backing;
	int result = __bp_stream_flush(s);

	if (backing && !keeps_descriptor && backing->close(s) < 0)
		result = EOF;
	s->console = NULL;
	free(s->buffer);
	s->buffer = NULL;
	s->backing = NULL;
	s->fd = -1;
	s->start = s->end = s->pushes = s->writing = s->orientation = s->file.flags = 0;
	return result;
}

/* These take and release a stream's lock round a change of the file that it is open on, and defer an abort in between. */
static void lock_for_change(struct stream *s)
{
	take_stream_lock(s);
	defer_abort();
	__bp_stream_part(s);
}

static void unlock_after_change(struct stream *s)
{
	__bp_mutex_unlock(s->mutex);
	allow_abort();
}

/* Takes and releases the list's lock. */
FILE *__bp_stream_new(struct stream *s, const struct backing *backing, size_t capacity, int fd, int how)
{
	if (!s)
		return NULL;
	*s = (struct stream){ .file = FDEV_SETUP_STREAM(__bp_stream_put, NULL, NULL, 0), .mutex = &s->own };
	if (!attach(s, backing, capacity, fd, how)) {
		free(s);
		return NULL;
	}
	lock_list();
	s->next = list;
	list = s;
	unlock_list();
	return &s->file;
}

FILE *__bp_stream_on(int fd, int how)
{
	return __bp_stream_new(malloc(sizeof(struct stream)), &on_descriptor, FILE_BUFFER, fd, how);
}

int __bp_open_flags(const char *mode)
{
	int how = *mode == 'r' ? O_RDONLY : *mode == 'w' ? O_WRONLY | O_CREAT | O_TRUNC : *mode == 'a' ? O_WRONLY | O_CREAT | O_APPEND : -1;

	if (how < 0) {
		errno = EINVAL;
		return -1;
	}
	if (strchr(mode, '+'))
		how = (how & ~O_ACCMODE) | O_RDWR;
	if (strchr(mode, 'e'))
		how |= O_CLOEXEC;
	return strchr(mode, 'x') ? how | O_EXCL : how;
}

STANDARD FILE *fopen(const char *path, const char *mode)
{
	int how = __bp_open_flags(mode);
	struct stream *s = how < 0 ? NULL : malloc(sizeof *s);
	int fd = s ? __bp_open(path, how, 0666) : -1;

	if (fd < 0) {
		free(s);
		return NULL;
	}
	FILE *f = __bp_stream_new(s, &on_descriptor, FILE_BUFFER, fd, how);
	if (!f)
		__bp_close(fd);
	return f;
}

STANDARD FILE *fdopen(int fd, const char *mode)
{
	int how = __bp_open_flags(mode);
	struct open_file *f = how < 0 ? NULL : __bp_acquire_file(fd);

	if (!f)
		return NULL;
	int allowed = !f->pipe || access_of(how) == access_of(flags_of(f));
	__bp_release_file(f);
	if (!allowed) {
		errno = EINVAL;
		return NULL;
	}
	return __bp_stream_on(fd, how);
}

/*
 * Opens a file as the descriptor old, which it closes even if it fails; or as a new one, if old is -1.
 * old is never free in between, unless the open files are at their limit.
 */
static int open_in_place(int old, const char *path, int how)
{
	int fd = how < 0 ? -1 : __bp_open(path, how, 0666), error = errno;

	if (old < 0 || fd == old)
		return fd;
	struct open_file *f = fd < 0 ? NULL : __bp_acquire_file(fd);
	if (!f) {
		__bp_close(old);
		return error == EMFILE ? __bp_open(path, how, 0666) : failure(error);
	}
	__bp_replace_descriptor(old, f, how & O_CLOEXEC);
	__bp_close(fd);
	__bp_release_file(f);
	return old;
}

/* The caller holds the stream's lock. */
static int reopen(struct stream *s, const char *path, const char *mode)
{
	if (!path) { /* only the mode changes, and text is already binary */
		s->file.flags &= ~(__SERR | __SEOF);
		s->orientation = 0;
		return 1;
	}
	int old = s->fd;
	detach(s, old >= 0);
	int how = __bp_open_flags(mode), fd = open_in_place(old, path, how);
	if (fd < 0)
		return 0;
	if (attach(s, &on_descriptor, FILE_BUFFER, fd, how))
		return 1;
	__bp_close(fd);
	return 0;
}

STANDARD FILE *freopen(const char *path, const char *mode, FILE *f)
{
	struct stream *s = stream_of(f);

	if (!s) {
		errno = EBADF;
		return NULL;
	}
	lock_for_change(s);
	int opened = reopen(s, path, mode);
	unlock_after_change(s);
	return opened ? f : NULL;
}

/* Takes the list's lock. Returns whether s was in the list. */
static int unlist(struct stream *s)
{
	lock_list();
	struct stream **link = &list;
	while (*link && *link != s)
		link = &(*link)->next;
	int found = *link != NULL;
	if (found)
		*link = s->next;
	unlock_list();
	return found;
}

static int close_stream(struct stream *s)
{
	int allocated = s < standard || s > &standard[STDERR_FILENO]; /* a standard stream stays, closed */

	if (allocated) {
		defer_abort(); /* once it is out of the list, nobody else would flush it */
		if (!unlist(s))
			fail("fclose was given a stream that is closed already");
	}
	lock_for_change(s);
	int result = detach(s, 0);
	unlock_after_change(s);
	if (allocated) {
		free(s);
		allow_abort();
	}
	return result;
}

STANDARD int fclose(FILE *f)
{
	struct __file_close *closable = (struct __file_close *)f;

	if (stream_of(f))
		return close_stream(stream_of(f));
	return f->flags & __SCLOSE && closable->close ? closable->close(f) : 0;
}

static int free_device(FILE *f)
{
	int result = flush(f);

	free(f);
	return result;
}

STANDARD FILE *fdevopen(int (*put)(char, FILE *), int (*get)(FILE *), int (*flush)(FILE *))
{
	struct __file_close *f = put || get ? malloc(sizeof *f) : NULL;

	if (f)
		*f = (struct __file_close)FDEV_SETUP_CLOSE(put, get, flush, free_device, (put ? __SWR : 0) | (get ? __SRD : 0));
	return (FILE *)f;
}
