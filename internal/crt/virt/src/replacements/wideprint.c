/* The family of wprintf. Characters and strings are converted here, and numbers by print.c. */
#include "wide.h"
#include <errno.h>
#include <string.h>

/* Where the wide characters go: to a stream, or else to a string. */
struct sink {
	FILE narrow; /* takes what print.c makes */
	FILE *stream;
	wchar_t *text;
	size_t room; /* in the string, with the null at its end */
	long count;
	int failed;
};

static void put_wide(struct sink *s, wchar_t c)
{
	if (s->failed)
		return;
	if (s->stream)
		s->failed = __bp_wide_put(c, s->stream) == WEOF;
	else if (!(s->failed = (size_t)s->count + 1 >= s->room))
		s->text[s->count] = c;
	s->count += !s->failed;
}

static int put_narrow(char c, FILE *f)
{
	struct sink *s = (struct sink *)f;

	put_wide(s, (unsigned char)c);
	return s->failed ? _FDEV_ERR : 0;
}

static int print_narrow(struct sink *s, const char *format, ...)
{
	FORWARD(format, __bp_print(&s->narrow, format, rest));
}

struct conversion {
	char flags[sizeof "-+ #0'"];
	int width;     /* negative to pad on the right */
	int precision; /* negative if there is none */
	struct length length;
	wchar_t letter;
};

static int parse_amount(const wchar_t **format, va_list *arguments)
{
	if (**format != '*')
		return parse_digits(format);
	++*format;
	return va_arg(*arguments, int);
}

/* Takes what follows a % from the front of a format. */
static struct conversion parse(const wchar_t **format, va_list *arguments)
{
	struct conversion c = { .precision = -1 };

	for (; **format && wcschr(L"-+ #0'", **format); ++*format)
		if (!strchr(c.flags, **format))
			c.flags[strlen(c.flags)] = **format;
	c.width = parse_amount(format, arguments);
	if (strchr(c.flags, '-') && c.width > 0)
		c.width = -c.width;
	if (**format == '.') {
		++*format;
		c.precision = parse_amount(format, arguments);
	}
	c.length = parse_length(format);
	if ((c.letter = **format))
		++*format;
	return c;
}

static void print_wide(struct sink *s, int width, const wchar_t *text, long size)
{
	for (long n = size; n < width; n++)
		put_wide(s, ' ');
	for (long n = 0; n < size; n++)
		put_wide(s, text[n]);
	for (long n = size; n < -(long)width; n++)
		put_wide(s, ' ');
}

/* Hands a conversion to print.c. On this machine every argument that is not real is one word. */
static int delegate(struct sink *s, const struct conversion *c, va_list *arguments)
{
	char format[sizeof "%*.*" + sizeof c->flags + sizeof c->length] = "%";

	strcat(strcat(strcat(format, c->flags), "*.*"), c->length.letters);
	format[strlen(format)] = c->letter;
	if (!wcschr(L"aAeEfFgG", c->letter))
		return print_narrow(s, format, c->width, c->precision, va_arg(*arguments, long));
	if (c->length.letters[0] == 'L')
		return print_narrow(s, format, c->width, c->precision, va_arg(*arguments, long double));
	return print_narrow(s, format, c->width, c->precision, va_arg(*arguments, double));
}

static void convert(struct sink *s, const struct conversion *c, va_list *arguments)
{
	int wide = c->length.letters[0] == 'l';

	if (c->letter == '%') {
		put_wide(s, '%');
	} else if (c->letter == 'n') {
		store_count(va_arg(*arguments, void *), c->length, s->count);
	} else if (c->letter == 'c' && wide) {
		print_wide(s, c->width, &(wchar_t){ va_arg(*arguments, wint_t) }, 1);
	} else if (c->letter == 's' && wide) {
		const wchar_t *text = va_arg(*arguments, wchar_t *);
		if (!text)
			text = L"(null)";
		print_wide(s, c->width, text, c->precision < 0 ? wcslen(text) : wcsnlen(text, c->precision));
	} else if (c->letter && wcschr(L"diouxXbBpcsaAeEfFgG", c->letter)) {
		s->failed |= delegate(s, c, arguments) < 0;
	} else {
		errno = EINVAL;
		s->failed = 1;
	}
}

static int print(struct sink *s, const wchar_t *format, va_list rest)
{
	va_list arguments;

	s->narrow = (FILE)FDEV_SETUP_STREAM(put_narrow, NULL, NULL, __SWR);
	va_copy(arguments, rest);
	while (*format && !s->failed) {
		if (*format++ != '%') {
			put_wide(s, format[-1]);
			continue;
		}
		struct conversion c = parse(&format, &arguments);
		convert(s, &c, &arguments);
	}
	va_end(arguments);
	if (s->count > INT_MAX)
		errno = EOVERFLOW;
	return s->failed || s->count > INT_MAX ? EOF : s->count;
}

/* Takes the stream's lock. */
static int print_to_file(FILE *f, const wchar_t *format, va_list rest)
{
	__bp_wide_begin(f);
	int result = __bp_allows(f, __SWR) ? print(&(struct sink){ .stream = f }, format, rest) : EOF;
	return __bp_stream_end(f) ? EOF : result;
}

/* Unlike snprintf, this fails if the text does not fit. */
static int print_to_text(wchar_t *text, size_t room, const wchar_t *format, va_list rest)
{
	struct sink s = { .text = text, .room = room };

	if (!room)
		return EOF;
	int result = print(&s, format, rest);
	text[s.count] = L'\0';
	return result;
}

STANDARD int vfwprintf(FILE *f, const wchar_t *format, va_list rest)
{
	return print_to_file(f, format, rest);
}

STANDARD int vwprintf(const wchar_t *format, va_list rest)
{
	return print_to_file(stdout, format, rest);
}

STANDARD int vswprintf(wchar_t *text, size_t room, const wchar_t *format, va_list rest)
{
	return print_to_text(text, room, format, rest);
}

STANDARD int fwprintf(FILE *f, const wchar_t *format, ...)
{
	FORWARD(format, print_to_file(f, format, rest));
}

STANDARD int wprintf(const wchar_t *format, ...)
{
	FORWARD(format, print_to_file(stdout, format, rest));
}

STANDARD int swprintf(wchar_t *text, size_t room, const wchar_t *format, ...)
{
	FORWARD(format, print_to_text(text, room, format, rest));
}
