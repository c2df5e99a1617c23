/* Streams on memory: fmemopen's, of a fixed size, and open_memstream's, which grows. */
#include "stream.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

enum { MEMORY_BUFFER = 256 };

/* Guarded by the stream's lock. */
struct memory {
	struct stream stream;
	char *data;
	size_t size, length, at; /* of the memory, of its contents, and the position */
	int owned;               /* fclose frees the memory */

	/* Where open_memstream's caller is told of the memory; null for fmemopen. */
	char **told_data;
	size_t *told_length;
};

static size_t least(size_t a, size_t b)
{
	return a < b ? a : b;
}

static void tell_caller(struct memory *m)
{
	if (m->told_data) {
		*m->told_data = m->data;
		*m->told_length = least(m->at, m->length);
	}
}

static long memory_read(struct stream *s, char *data, size_t size)
{
	struct memory *m = (struct memory *)s;

	size = m->at < m->length ? least(size, m->length - m->at) : 0;
	memcpy(data, m->data + m->at, size);
	m->at += size;
	return size;
}

/* Makes the memory at least size bytes, with zeros in what is new. Returns whether it could. */
static int grow(struct memory *m, size_t size)
{
	if (size <= m->size)
		return 1;
	size += size / 2;
	char *larger = realloc(m->data, size);
	if (!larger)
		return 0;
	memset(larger + m->size, 0, size - m->size);
	m->data = larger;
	m->size = size;
	return 1;
}

static long memory_write(struct stream *s, const char *data, size_t size)
{
	struct memory *m = (struct memory *)s;

	if (m->told_data && !grow(m, m->at + size + 1))
		return -1;
	if ((size = least(size, m->size - m->at)) == 0) {
		errno = ENOSPC;
		return -1;
	}
	memcpy(m->data + m->at, data, size);
	if ((m->at += size) > m->length) {
		m->length = m->at;
		if (m->length < m->size)
			m->data[m->length] = '\0';
	}
	tell_caller(m);
	return size;
}

static off_t memory_seek(struct stream *s, off_t offset, int whence)
{
	struct memory *m = (struct memory *)s;
	off_t from = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? (off_t)m->at : whence == SEEK_END ? (off_t)m->length : -1, at;

	if (from < 0 || __builtin_add_overflow(from, offset, &at) || at < 0 || (!m->told_data && (size_t)at > m->size)) {
		errno = EINVAL;
		return -1;
	}
	m->at = at;
	tell_caller(m);
	return at;
}

static int memory_close(struct stream *s)
{
	struct memory *m = (struct memory *)s;

	if (m->owned)
		free(m->data);
	return 0;
}

static const struct backing backing = { memory_read, memory_write, memory_seek, memory_close };

/* Each call's bytes reach the memory before it returns. */
static FILE *open_memory(struct memory state, int how)
{
	struct memory *m = malloc(sizeof *m);

	if (!m)
		return NULL;
	*m = state;
	FILE *f = __bp_stream_new(&m->stream, &backing, MEMORY_BUFFER, -1, how);
	if (f)
		m->stream.mode = _IONBF;
	return f;
}

STANDARD FILE *fmemopen(void *data, size_t size, const char *mode)
{
	int how = __bp_open_flags(mode);
	struct memory m = { .data = data, .size = size, .length = size, .owned = !data };

	if (how < 0 || (m.owned && !(m.data = calloc(size ? size : 1, 1))))
		return NULL;
	if (how & O_APPEND)
		m.at = m.length = strnlen(m.data, size);
	if (how & O_TRUNC)
		m.length = 0;
	if (how & O_TRUNC && (how & O_ACCMODE) == O_RDWR && size)
		m.data[0] = '\0';
	FILE *f = open_memory(m, how);
	if (!f && m.owned)
		free(m.data);
	return f;
}

STANDARD FILE *open_memstream(char **data, size_t *length)
{
	struct memory m = { .told_data = data, .told_length = length };
	FILE *f = grow(&m, 1) ? open_memory(m, O_WRONLY) : NULL;

	if (f)
		tell_caller(&m);
	else
		free(m.data);
	return f;
}
