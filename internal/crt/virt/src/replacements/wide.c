/* Wide characters and lines on streams. Each call is one piece, under its stream's lock. */
#include "wide.h"
#include <errno.h>

static int orient(FILE *f, int orientation)
{
	struct stream *s = stream_of(f);

	if (!s)
		return 0;
	__bp_stream_lock(f);
	if (!s->orientation)
		s->orientation = (orientation > 0) - (orientation < 0);
	orientation = s->orientation;
	__bp_stream_unlock(f);
	return orientation;
}

STANDARD int fwide(FILE *f, int orientation)
{
	return orient(f, orientation);
}

void __bp_wide_begin(FILE *f)
{
	orient(f, 1);
	__bp_stream_begin(f);
}

wint_t __bp_wide_put(wchar_t c, FILE *f)
{
	if (is_byte(c))
		return __bp_put(c, f) == EOF ? WEOF : (wint_t)c;
	f->flags |= __SERR;
	errno = EILSEQ;
	return WEOF;
}

static wint_t read_wide(FILE *f)
{
	__bp_wide_begin(f);
	int c = __bp_get(f);
	__bp_stream_end(f);
	return c == EOF ? WEOF : (wint_t)c;
}

STANDARD wint_t fgetwc(FILE *f)
{
	return read_wide(f);
}

STANDARD wint_t(getwc)(FILE *f)
{
	return read_wide(f);
}

STANDARD wint_t(getwchar)(void)
{
	return read_wide(stdin);
}

STANDARD wint_t ungetwc(wint_t c, FILE *f)
{
	__bp_wide_begin(f);
	int taken = is_byte(c) && __bp_unget(c, f) != EOF;
	__bp_stream_end(f);
	return taken ? c : WEOF;
}

STANDARD wchar_t *fgetws(wchar_t *text, int size, FILE *f)
{
	int n = 0, c = 0;

	__bp_wide_begin(f);
	while (n < size - 1 && c != '\n' && (c = __bp_get(f)) != EOF)
		text[n++] = c;
	__bp_stream_end(f);
	if (size <= 0 || (n == 0 && c == EOF))
		return NULL;
	text[n] = L'\0';
	return text;
}

static wint_t write_wide(wchar_t c, FILE *f)
{
	__bp_wide_begin(f);
	wint_t result = __bp_wide_put(c, f);
	return __bp_stream_end(f) ? WEOF : result;
}

STANDARD wint_t fputwc(wchar_t c, FILE *f)
{
	return write_wide(c, f);
}

STANDARD wint_t(putwc)(wchar_t c, FILE *f)
{
	return write_wide(c, f);
}

STANDARD wint_t(putwchar)(wchar_t c)
{
	return write_wide(c, stdout);
}

STANDARD int fputws(const wchar_t *text, FILE *f)
{
	__bp_wide_begin(f);
	while (*text && __bp_wide_put(*text, f) != WEOF)
		text++;
	return __bp_stream_end(f) || *text ? EOF : 0;
}
