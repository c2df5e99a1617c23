/* A program's own hold on a stream's lock, and the functions for use meanwhile. */
#define _GNU_SOURCE
#include "stream.h"

STANDARD void flockfile(FILE *f)
{
	if (stream_of(f))
		__bp_stream_hold(stream_of(f), 1);
	__BP_CHECKED(__bp_check_locked(f, __BP_HELD_AS_STREAM));
}

STANDARD int ftrylockfile(FILE *f)
{
	int busy = stream_of(f) && !__bp_stream_hold(stream_of(f), 0);

	if (!busy)
		__BP_CHECKED(__bp_check_locked(f, __BP_HELD_AS_STREAM));
	return busy;
}

STANDARD void funlockfile(FILE *f)
{
	__BP_CHECKED(__bp_check_unlocking(f, __BP_HELD_AS_STREAM));
	if (stream_of(f))
		__bp_stream_let_go(stream_of(f));
}

/* Only a byte that the buffer can give or take goes without the lock. Anything else takes it again, which its holder may. */
static int get_byte(FILE *f)
{
	struct stream *s = stream_of(f);

	return s && !s->writing && !s->pushes && s->start != s->end ? (unsigned char)s->buffer[s->start++] : __bp_read_byte(f);
}

static int put_byte(int c, FILE *f)
{
	struct stream *s = stream_of(f);

	return s && s->writing && s->mode == _IOFBF && s->end < s->capacity ? (unsigned char)(s->buffer[s->end++] = c) : __bp_write_byte(c, f);
}

STANDARD int getc_unlocked(FILE *f)
{
	return get_byte(f);
}

STANDARD int fgetc_unlocked(FILE *f)
{
	return get_byte(f);
}

STANDARD int getchar_unlocked(void)
{
	return get_byte(stdin);
}

STANDARD int putc_unlocked(int c, FILE *f)
{
	return put_byte(c, f);
}

STANDARD int fputc_unlocked(int c, FILE *f)
{
	return put_byte(c, f);
}

STANDARD int putchar_unlocked(int c)
{
	return put_byte(c, stdout);
}

/* Each of these is the function without the suffix, even where that is the program's own. */
STANDARD char *fgets_unlocked(char *text, int size, FILE *f)
{
	return fgets(text, size, f);
}

STANDARD int fputs_unlocked(const char *text, FILE *f)
{
	return fputs(text, f);
}

STANDARD size_t fread_unlocked(void *data, size_t size, size_t count, FILE *f)
{
	return fread(data, size, count, f);
}

STANDARD size_t fwrite_unlocked(const void *data, size_t size, size_t count, FILE *f)
{
	return fwrite(data, size, count, f);
}

STANDARD int fflush_unlocked(FILE *f)
{
	return fflush(f);
}

STANDARD void clearerr_unlocked(FILE *f)
{
	clearerr(f);
}

STANDARD int feof_unlocked(FILE *f)
{
	return feof(f);
}

STANDARD int ferror_unlocked(FILE *f)
{
	return ferror(f);
}

STANDARD int fileno_unlocked(FILE *f)
{
	return fileno(f);
}
