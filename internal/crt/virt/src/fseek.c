/* The state of a FILE: its position, indicators and buffering. What changes it takes the stream's lock. */
#include "stream.h"
#include <errno.h>

/* The methods of a FILE that a program made with FDEV_SETUP_EXT. Another has none. */
static const struct __file_ext *methods_of(FILE *f)
{
	static const struct __file_ext none;

	return f->flags & __SEXT ? (struct __file_ext *)f : &none;
}

/* The caller holds the lock. */
static off_t seek(FILE *f, off_t offset, int whence)
{
	if (stream_of(f))
		return __bp_stream_seek(stream_of(f), offset, whence);
	if (methods_of(f)->seek)
		return methods_of(f)->seek(f, offset, whence);
	errno = ESPIPE;
	return -1;
}

static off_t tell(FILE *f)
{
	__bp_stream_lock(f);
	off_t at = stream_of(f) ? __bp_stream_tell(stream_of(f)) : seek(f, 0, SEEK_CUR);
	if (at > 0 && f->unget)
		at--;
	__bp_stream_unlock(f);
	return at;
}

/* Takes the lock. The flags in cleared are cleared even if it fails. */
static int move(FILE *f, off_t offset, int whence, int cleared)
{
	__bp_stream_lock(f);
	int moved = seek(f, whence == SEEK_CUR && f->unget ? offset - 1 : offset, whence) >= 0;
	if (moved) {
		f->unget = 0;
		f->flags &= ~__SEOF;
	}
	f->flags &= ~cleared;
	__bp_stream_unlock(f);
	return moved ? 0 : -1;
}

STANDARD long ftell(FILE *f)
{
	return tell(f);
}

STANDARD off_t ftello(FILE *f)
{
	return tell(f);
}

STANDARD int fgetpos(FILE *f, fpos_t *position)
{
	return (*position = tell(f)) < 0 ? -1 : 0;
}

STANDARD int fseek(FILE *f, long offset, int whence)
{
	return move(f, offset, whence, 0);
}

STANDARD int fseeko(FILE *f, off_t offset, int whence)
{
	return move(f, offset, whence, 0);
}

STANDARD int fsetpos(FILE *f, const fpos_t *position)
{
	return move(f, *position, SEEK_SET, 0);
}

STANDARD void rewind(FILE *f)
{
	move(f, 0, SEEK_SET, __SERR | __SEOF);
}

STANDARD void clearerr(FILE *f)
{
	__bp_stream_lock(f);
	f->flags &= ~(__SERR | __SEOF);
	__bp_stream_unlock(f);
}

/* These three are one load each. They take no lock, so they do not wait for a process that waits for input. */
STANDARD int feof(FILE *f)
{
	return __atomic_load_n(&f->flags, __ATOMIC_RELAXED) & __SEOF;
}

STANDARD int ferror(FILE *f)
{
	return __atomic_load_n(&f->flags, __ATOMIC_RELAXED) & __SERR;
}

STANDARD int fileno(FILE *f)
{
	int fd = stream_of(f) ? __atomic_load_n(&stream_of(f)->fd, __ATOMIC_RELAXED) : -1;

	if (fd < 0)
		errno = EBADF;
	return fd;
}

/* A stream keeps its own buffer. One in memory stays unbuffered, or a program would not see what it wrote there. */
static int set_buffering(FILE *f, char *buffer, int mode, size_t size)
{
	struct stream *s = stream_of(f);

	if (mode != _IOFBF && mode != _IOLBF && mode != _IONBF) {
		errno = EINVAL;
		return EOF;
	}
	if (!s)
		return methods_of(f)->setvbuf ? methods_of(f)->setvbuf(f, buffer, mode, size) : 0;
	__bp_stream_lock(f);
	if (s->fd >= 0)
		s->mode = mode;
	__bp_stream_unlock(f);
	return 0;
}

STANDARD int setvbuf(FILE *f, char *buffer, int mode, size_t size)
{
	return set_buffering(f, buffer, mode, size);
}

STANDARD void setbuf(FILE *f, char *buffer)
{
	set_buffering(f, buffer, buffer ? _IOFBF : _IONBF, BUFSIZ);
}

STANDARD void setbuffer(FILE *f, char *buffer, size_t size)
{
	set_buffering(f, buffer, buffer ? _IOFBF : _IONBF, size);
}

STANDARD void setlinebuf(FILE *f)
{
	set_buffering(f, NULL, _IOLBF, 0);
}
