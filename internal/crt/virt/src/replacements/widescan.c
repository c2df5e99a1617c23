/* The family of wscanf. Characters, strings and sets are converted here, and numbers by scan.c. */
#include "wide.h"
#include <errno.h>
#include <string.h>
#include <wctype.h>

/* Where the wide characters come from: a stream, or else a string. */
struct source {
	FILE narrow; /* gives them to scan.c */
	FILE *stream;
	const wchar_t *text;
	long count;
	wint_t last; /* that was read */
};

static wint_t get_wide(struct source *s)
{
	int c = s->stream ? __bp_get(s->stream) : s->text[s->count] ? s->text[s->count] : EOF;

	s->count += c != EOF;
	return s->last = c == EOF ? WEOF : (wint_t)c;
}

static void unget_last(struct source *s)
{
	if (s->last == WEOF)
		return;
	s->count--;
	if (s->stream)
		__bp_unget(s->last, s->stream);
}

static int get_narrow(FILE *f)
{
	wint_t c = get_wide((struct source *)f);

	return c == WEOF ? _FDEV_EOF : is_byte(c) ? (int)c : UCHAR_MAX; /* which is part of no number */
}

static int scan_narrow(struct source *s, const char *format, ...)
{
	FORWARD(format, __bp_scan(&s->narrow, format, rest));
}

static void skip_space(struct source *s)
{
	while (iswspace(get_wide(s)))
		;
	unget_last(s);
}

/* How a directive ended. The numbers are those that scanf gives for one conversion. */
enum outcome { INPUT_FAILED = EOF, MISMATCHED = 0, MATCHED = 1 };

static enum outcome match(struct source *s, wchar_t c)
{
	if (get_wide(s) == (wint_t)c)
		return MATCHED;
	unget_last(s);
	return s->last == WEOF ? INPUT_FAILED : MISMATCHED;
}

struct conversion {
	int suppressed;
	int width; /* 0 if there is none */
	struct length length;
	wchar_t letter;
	const wchar_t *set, *set_end; /* of a %[, without its ^ */
	int negated;
};

/* Takes what follows a % from the front of a format. The letter is 0 if the format ends too soon. */
static struct conversion parse(const wchar_t **format)
{
	struct conversion c = { .suppressed = **format == '*' };

	*format += c.suppressed;
	c.width = parse_digits(format);
	c.length = parse_length(format);
	if (!(c.letter = **format))
		return c;
	if (*(*format)++ != '[')
		return c;
	c.negated = **format == '^';
	c.set = *format + c.negated;
	if (*c.set && (c.set_end = wcschr(c.set + 1, ']')))
		*format = c.set_end + 1;
	else
		c.letter = 0;
	return c;
}

static int in_set(const struct conversion *c, wchar_t character)
{
	for (const wchar_t *p = c->set; p < c->set_end; p++) {
		int range = p + 2 < c->set_end && p[1] == '-' && p[0] <= p[2];
		if (range ? p[0] <= character && character <= p[2] : *p == character)
			return 1;
		p += range ? 2 : 0;
	}
	return 0;
}

static int takes(const struct conversion *c, wint_t character)
{
	return character != WEOF && (c->letter == 'c' || (c->letter == 's' ? !iswspace(character) : in_set(c, character) != c->negated));
}

/* Stores the nth character of a %c, %s or %[, if there is a place. Returns whether it can be spelled there. */
static int store(const struct conversion *c, void *place, long n, wchar_t character)
{
	if (place && c->length.letters[0] == 'l')
		((wchar_t *)place)[n] = character;
	else if (place && is_byte(character))
		((char *)place)[n] = character;
	else if (place)
		return 0;
	return 1;
}

static enum outcome scan_characters(struct source *s, const struct conversion *c, void *place)
{
	long most = c->width ? c->width : c->letter == 'c' ? 1 : LONG_MAX, n;

	for (n = 0; n < most; n++) {
		if (!takes(c, get_wide(s))) {
			unget_last(s);
			break;
		}
		if (!store(c, place, n, s->last)) {
			errno = EILSEQ;
			return INPUT_FAILED;
		}
	}
	if (n == 0)
		return s->last == WEOF ? INPUT_FAILED : MISMATCHED;
	if (c->letter != 'c')
		store(c, place, n, L'\0');
	return MATCHED;
}

static enum outcome scan_number(struct source *s, const struct conversion *c, void *place)
{
	char format[sizeof "%2147483647lld"];
	long double unused;

	snprintf(format, sizeof format, "%%%.0d%s%c", c->width, c->length.letters, (char)c->letter);
	s->narrow = (FILE)FDEV_SETUP_STREAM(NULL, get_narrow, NULL, __SRD);
	enum outcome outcome = scan_narrow(s, format, place ? place : &unused);
	if (s->narrow.unget)
		unget_last(s);
	return outcome;
}

static enum outcome convert(struct source *s, const struct conversion *c, void *place)
{
	if (c->letter == 'n') {
		if (place)
			store_count(place, c->length, s->count);
		return MATCHED;
	}
	if (c->letter != 'c' && c->letter != '[')
		skip_space(s);
	if (c->letter == '%')
		return match(s, '%');
	if (c->letter == 'c' || c->letter == 's' || c->letter == '[')
		return scan_characters(s, c, place);
	return c->letter && wcschr(L"diouxXbpaAeEfFgG", c->letter) ? scan_number(s, c, place) : MISMATCHED;
}

static int scan(struct source *s, const wchar_t *format, va_list arguments)
{
	enum outcome outcome = MATCHED;
	int assigned = 0;

	while (*format && outcome == MATCHED) {
		wchar_t directive = *format++;
		if (iswspace(directive)) {
			skip_space(s);
		} else if (directive != '%') {
			outcome = match(s, directive);
		} else {
			struct conversion c = parse(&format);
			void *place = c.suppressed || c.letter == '%' || !c.letter ? NULL : va_arg(arguments, void *);
			outcome = convert(s, &c, place);
			assigned += outcome == MATCHED && place && c.letter != 'n';
		}
	}
	return outcome == INPUT_FAILED && !assigned ? EOF : assigned;
}

/* Takes the stream's lock. */
static int scan_file(FILE *f, const wchar_t *format, va_list rest)
{
	__bp_wide_begin(f);
	int result = __bp_allows(f, __SRD) ? scan(&(struct source){ .stream = f }, format, rest) : EOF;
	__bp_stream_end(f);
	return result;
}

STANDARD int vfwscanf(FILE *f, const wchar_t *format, va_list rest)
{
	return scan_file(f, format, rest);
}

STANDARD int vwscanf(const wchar_t *format, va_list rest)
{
	return scan_file(stdin, format, rest);
}

STANDARD int vswscanf(const wchar_t *text, const wchar_t *format, va_list rest)
{
	return scan(&(struct source){ .text = text }, format, rest);
}

STANDARD int fwscanf(FILE *f, const wchar_t *format, ...)
{
	FORWARD(format, scan_file(f, format, rest));
}

STANDARD int wscanf(const wchar_t *format, ...)
{
	FORWARD(format, scan_file(stdin, format, rest));
}

STANDARD int swscanf(const wchar_t *text, const wchar_t *format, ...)
{
	FORWARD(format, scan(&(struct source){ .text = text }, format, rest));
}
