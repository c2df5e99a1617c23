/* Streams: their locks and buffers. */
#include "stream.h"
#include <errno.h>
#include <string.h>
#include <unistd.h>

/* Writes what is buffered, or gives back what was read ahead or put back. The console needs neither: the host empties it unasked. */
int __bp_stream_flush(struct stream *s)
{
	long n = 0;

	if (!s->buffer)
		return 0;
	if (!s->writing && s->start != s->end) {
		int saved = errno;
		if ((n = s->backing->seek(s, s->start - s->end, SEEK_CUR)) < 0 && errno == ESPIPE) { /* a pipe cannot take it back */
			errno = saved;
			return 0;
		}
	}
	if (s->pushes) /* fails, harmlessly, for a byte put before the first */
		s->backing->seek(s, -s->pushes, SEEK_CUR);
	if (s->writing && s->start != s->end && s->appends) /* a descriptor given to fdopen may not do so itself */
		s->backing->seek(s, 0, SEEK_END);
	while (s->writing && s->start != s->end) {
		if ((n = s->backing->write(s, s->buffer + s->start, s->end - s->start)) == TRANSFER_AGAIN)
			n = 0;
		else if (n <= 0)
			break;
		s->start += n;
	}
	s->start = s->end = s->pushes = 0;
	if (n >= 0)
		return 0;
	s->file.flags |= __SERR;
	return EOF;
}

/* Makes the buffer one for writing or for reading. A change flushes it. */
static int set_direction(struct stream *s, int writing)
{
	if (s->writing == writing)
		return 0;
	int result = __bp_stream_flush(s);
	s->start = s->end = s->pushes = 0;
	s->writing = writing;
	return result;
}

/* Takes the stream's lock. A buffered stream also defers an abort; the console's need not, since its ring changes by one store. */
static inline void lock(struct stream *s)
{
	take_stream_lock(s);
	if (s->console && __BP_UNLIKELY(s->console != __atomic_load_n(&__bp_descriptors[s->fd], __ATOMIC_RELAXED)))
		__bp_stream_redirect(s);
	if (s->buffer)
		defer_abort();
}

/* Releases the stream's lock. */
static inline void unlock(struct stream *s)
{
	int abort_deferred = s->buffer != NULL;

	mutex_unlock(s->mutex);
	if (abort_deferred)
		allow_abort();
}

void __bp_stream_lock(FILE *f)
{
	if (stream_of(f))
		lock(stream_of(f));
}

void __bp_stream_unlock(FILE *f)
{
	if (stream_of(f))
		unlock(stream_of(f));
}

void __bp_stream_part(struct stream *s)
{
	struct mutex *shared = s->mutex;

	if (shared == &s->own)
		return;
	mutex_lock(&s->own);
	__atomic_store_n(&s->mutex, &s->own, __ATOMIC_RELEASE);
	mutex_unlock(shared);
}

static int is_held_by_caller(const struct mutex *m)
{
	return (__atomic_load_n(&m->lock.__holder, __ATOMIC_RELAXED) & ~__BP_CONTENDED) == __bp_self->__self;
}

/* Takes a stream's lock if no other task has it, and returns whether it did. */
static int try_stream_lock(struct stream *s)
{
	struct mutex *m = __atomic_load_n(&s->mutex, __ATOMIC_RELAXED);

	hold_alerts();
	if (is_held_by_caller(m)) {
		m->depth++;
	} else if (__bp_lock_get(&m->lock, 0) != BP_TIMEOUT) {
		m->depth = 1;
	} else {
		release_alerts();
		return 0;
	}
	if (m == s->mutex)
		return 1;
	mutex_unlock(m);
	return try_stream_lock(s);
}

/* The program's own code runs while it holds the lock, so alerts are let in. */
int __bp_stream_hold(struct stream *s, int waits)
{
	if (waits)
		take_stream_lock(s);
	else if (!try_stream_lock(s))
		return 0;
	__bp_stream_part(s);
	release_alerts();
	return 1;
}

void __bp_stream_let_go(struct stream *s)
{
	if (!is_held_by_caller(&s->own))
		fail("funlockfile was given a stream that its caller has not locked");
	hold_alerts();
	mutex_unlock(&s->own);
}

/* The lock of the console's ring that s uses, or null. */
static inline struct mutex *ring_mutex(struct stream *s)
{
	return !s->console ? NULL : s->console->host == STDIN_FILENO ? &__bp_input : &__bp_output;
}

/* Takes the stream's lock, and then that of the console's ring if the stream uses one. */
void __bp_stream_begin(FILE *f)
{
	struct stream *s = stream_of(f);

	if (!s)
		return;
	lock(s);
	if (!s->orientation)
		s->orientation = -1;
	struct mutex *ring = ring_mutex(s);
	if (ring && ring != s->mutex)
		__bp_mutex_lock(ring);
	if (ring == &__bp_output)
		__bp_output_begin(s->console->host);
}

/* Releases the locks that __bp_stream_begin took. */
int __bp_stream_end(FILE *f)
{
	struct stream *s = stream_of(f);
	int result = 0;

	if (!s)
		return 0;
	struct mutex *ring = ring_mutex(s);
	if (ring == &__bp_output)
		__bp_output_end();
	if (ring && ring != s->mutex)
		__bp_mutex_unlock(ring);
	if (s->writing && (s->mode == _IONBF || (s->mode == _IOLBF && memchr(s->buffer, '\n', s->end))))
		result = __bp_stream_flush(s);
	unlock(s);
	return result;
}

/* Reads what is at hand: a count, 0 at the end of the file, or -1. */
static long read_some(struct stream *s, char *data, size_t size)
{
	if (!s->buffer)
		return __bp_input_read(data, size);
	if (set_direction(s, 0))
		return -1;
	while (s->start == s->end) {
		long n = s->backing->read(s, s->buffer, s->capacity);
		if (n == TRANSFER_AGAIN)
			continue;
		if (n <= 0)
			return n;
		s->start = 0;
		s->end = n;
	}
	if (size > s->end - s->start)
		size = s->end - s->start;
	memcpy(data, s->buffer + s->start, size);
	s->start += size;
	return size;
}

size_t __bp_stream_read(struct stream *s, char *data, size_t size)
{
	size_t done = 0;

	while (done < size && s->pushes)
		data[done++] = s->pushed[--s->pushes];
	while (done < size && !(s->file.flags & __SEOF)) {
		long n = read_some(s, data + done, size - done);
		if (n <= 0) {
			s->file.flags |= n ? __SERR : __SEOF;
			break;
		}
		done += n;
	}
	return done;
}

int __bp_stream_get(struct stream *s)
{
	if (s->pushes)
		return s->pushed[--s->pushes];
	if (!s->writing && s->start != s->end)
		return (unsigned char)s->buffer[s->start++];
	if (s->buffer || s->file.flags & __SEOF) {
		unsigned char byte;
		return __bp_stream_read(s, (char *)&byte, 1) ? byte : EOF;
	}
	int c = __bp_input_get();
	if (c >= 0)
		return c;
	s->file.flags |= c == _FDEV_EOF ? __SEOF : __SERR;
	return EOF;
}

int __bp_stream_unget(struct stream *s, unsigned char c)
{
	if (s->pushes == sizeof s->pushed || set_direction(s, 0))
		return EOF;
	s->file.flags &= ~__SEOF;
	return s->pushed[s->pushes++] = c;
}

size_t __bp_stream_write(struct stream *s, const char *data, size_t size)
{
	size_t done = 0;

	if (!s->buffer) {
		__bp_output_write(data, size);
		return size;
	}
	if (set_direction(s, 1))
		return 0;
	while (done < size && (s->end < s->capacity || __bp_stream_flush(s) == 0)) {
		size_t n = size - done < s->capacity - s->end ? size - done : s->capacity - s->end;
		memcpy(s->buffer + s->end, data + done, n);
		s->end += n;
		done += n;
	}
	return done;
}

int __bp_stream_put(char c, FILE *f)
{
	struct stream *s = (struct stream *)f;

	if (!s->buffer)
		__bp_output_put(c);
	else if (s->writing && s->end < s->capacity)
		s->buffer[s->end++] = c;
	else if (__bp_stream_write(s, &c, 1) == 0)
		return _FDEV_ERR;
	return (unsigned char)c;
}

off_t __bp_stream_seek(struct stream *s, off_t offset, int whence)
{
	if (!s->buffer) {
		errno = ESPIPE;
		return -1;
	}
	return __bp_stream_flush(s) ? -1 : s->backing->seek(s, offset, whence);
}

off_t __bp_stream_tell(struct stream *s)
{
	if (!s->buffer || s->writing)
		return __bp_stream_seek(s, 0, SEEK_CUR);
	off_t at = s->backing->seek(s, 0, SEEK_CUR), unread = s->end - s->start + s->pushes;
	return at < 0 ? -1 : at > unread ? at - unread : 0;
}
