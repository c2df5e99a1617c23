/* Reading and writing bytes, lines and blocks. Each call is one piece, under its stream's lock. */
#include "stream.h"
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(offsetof(FILE, flags) == 4 && offsetof(FILE, put) == 8 && sizeof(FILE) == 32 && __SERR == 4 && __SEOF == 8,
	       "objects that earlier releases compiled have feof and ferror inline");

int __bp_allows(FILE *f, int access)
{
	if (f->flags & access)
		return 1;
	f->flags |= __SERR;
	errno = EBADF;
	return 0;
}

int __bp_get(FILE *f)
{
	if (!__bp_allows(f, __SRD))
		return EOF;
	if (stream_of(f))
		return __bp_stream_get(stream_of(f));
	int c = f->unget ? (int)f->unget : f->get(f);
	f->unget = 0;
	if (c >= 0)
		return (unsigned char)c;
	f->flags |= c == _FDEV_ERR ? __SERR : __SEOF;
	return EOF;
}

int __bp_unget(int c, FILE *f)
{
	if (c == EOF || !__bp_allows(f, __SRD) || f->unget)
		return EOF;
	if (stream_of(f))
		return __bp_stream_unget(stream_of(f), c);
	f->unget = __BP_UNGOT | (unsigned char)c;
	f->flags &= ~__SEOF;
	return (unsigned char)c;
}

int __bp_put(int c, FILE *f)
{
	if (!__bp_allows(f, __SWR))
		return EOF;
	if (f->put(c, f) >= 0)
		return (unsigned char)c;
	f->flags |= __SERR;
	return EOF;
}

/* These two give the count moved. The caller has begun an operation. */
static size_t get_bytes(char *data, size_t size, FILE *f)
{
	size_t done = 0;

	if (stream_of(f))
		return __bp_allows(f, __SRD) ? __bp_stream_read(stream_of(f), data, size) : 0;
	for (int c; done < size && (c = __bp_get(f)) != EOF;)
		data[done++] = c;
	return done;
}

static size_t put_bytes(const char *data, size_t size, FILE *f)
{
	size_t done = 0;

	if (stream_of(f))
		return __bp_allows(f, __SWR) ? __bp_stream_write(stream_of(f), data, size) : 0;
	while (done < size && __bp_put(data[done], f) != EOF)
		done++;
	return done;
}

int __bp_read_byte(FILE *f)
{
	__bp_stream_begin(f);
	int c = __bp_get(f);
	__bp_stream_end(f);
	return c;
}

STANDARD int fgetc(FILE *f)
{
	return __bp_read_byte(f);
}

STANDARD int getc(FILE *f)
{
	return __bp_read_byte(f);
}

STANDARD int getchar(void)
{
	return __bp_read_byte(stdin);
}

STANDARD int ungetc(int c, FILE *f)
{
	__bp_stream_begin(f);
	c = __bp_unget(c, f);
	__bp_stream_end(f);
	return c;
}

int __bp_write_byte(int c, FILE *f)
{
	__bp_stream_begin(f);
	c = __bp_put(c, f);
	return __bp_stream_end(f) ? EOF : c;
}

STANDARD int fputc(int c, FILE *f)
{
	return __bp_write_byte(c, f);
}

STANDARD int putc(int c, FILE *f)
{
	return __bp_write_byte(c, f);
}

STANDARD int putchar(int c)
{
	return __bp_write_byte(c, stdout);
}

static int write_text(const char *text, int newline, FILE *f)
{
	size_t size = strlen(text);

	__bp_stream_begin(f);
	int written = __bp_allows(f, __SWR) && put_bytes(text, size, f) == size && (!newline || __bp_put('\n', f) != EOF);
	return __bp_stream_end(f) || !written ? EOF : 0;
}

STANDARD int fputs(const char *text, FILE *f)
{
	return write_text(text, 0, f);
}

STANDARD int puts(const char *text)
{
	return write_text(text, 1, stdout);
}

static char *read_line(char *text, int size, int keep_newline, FILE *f)
{
	int n = 0, c = 0;

	__bp_stream_begin(f);
	while (n < size - 1 && c != '\n' && (c = __bp_get(f)) != EOF)
		text[n++] = c;
	__bp_stream_end(f);
	if (size <= 0 || (n == 0 && c == EOF))
		return NULL;
	text[c == '\n' && !keep_newline ? n - 1 : n] = '\0';
	return text;
}

STANDARD char *fgets(char *text, int size, FILE *f)
{
	return read_line(text, size, 1, f);
}

STANDARD char *gets(char *text)
{
	return read_line(text, INT_MAX, 0, stdin);
}

static ssize_t read_until(char **text, size_t *room, int delimiter, FILE *f)
{
	ssize_t n = 0;
	int c = EOF;

	__bp_stream_begin(f);
	while (c != delimiter && (c = __bp_get(f)) != EOF) {
		if (!*text || (size_t)n + 2 > *room) {
			char *larger = realloc(*text, 2 * n + 128);
			if (!larger) {
				n = 0;
				break;
			}
			*text = larger;
			*room = 2 * n + 128;
		}
		(*text)[n++] = c;
		(*text)[n] = '\0';
	}
	__bp_stream_end(f);
	return n ? n : -1;
}

STANDARD ssize_t getdelim(char **text, size_t *room, int delimiter, FILE *f)
{
	return read_until(text, room, (unsigned char)delimiter, f);
}

STANDARD ssize_t getline(char **text, size_t *room, FILE *f)
{
	return read_until(text, room, '\n', f);
}

STANDARD size_t fread(void *data, size_t size, size_t count, FILE *f)
{
	if (size == 0 || count == 0)
		return 0;
	__bp_stream_begin(f);
	size_t done = get_bytes(data, size * count, f);
	__bp_stream_end(f);
	return done / size;
}

STANDARD size_t fwrite(const void *data, size_t size, size_t count, FILE *f)
{
	if (size == 0 || count == 0)
		return 0;
	__bp_stream_begin(f);
	size_t done = put_bytes(data, size * count, f);
	return __bp_stream_end(f) ? 0 : done / size;
}
