/*
 * scanf. picolibc's misrounds, wraps integers that are too large, and at times takes a
 * failed match for the end of the input. Some of its releases know no long double.
 */
#include "format.h"
#include "reader.h"
#include "stream.h"
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/* How a directive of the format went. */
enum outcome { MATCHED, MISMATCHED, NO_INPUT };

struct conversion {
	int argument; /* its number, from 1, or 0 for the next */
	int stores;
	long width;    /* 0 if there is none */
	int allocates; /* the m of %ms */
	int size;      /* of an integer argument */
	char modifier; /* the last letter of the length */
	char letter;
	const char *set, *set_end; /* what is between the brackets of %[ */
};

/* Reads what follows a percent sign. Returns the rest of the format, or null if it ends too soon. */
static const char *parse(const char *format, struct conversion *c)
{
	*c = (struct conversion){ .argument = parse_argument(&format), .stores = 1 };
	for (; *format == '*' || *format == '\''; format++)
		c->stores &= *format != '*';
	c->width = parse_number(&format);
	if ((c->allocates = *format == 'm'))
		format++;
	c->size = parse_length(&format, &c->modifier);
	if (!(c->letter = *format++))
		return NULL;
	if (c->letter == 'C' || c->letter == 'S') {
		c->letter += 'a' - 'A';
		c->modifier = 'l';
	}
	if (c->letter != '[')
		return format;

	/* A bracket that comes first is a member. */
	c->set = format;
	format += *format == '^';
	c->set_end = *format ? strchr(format + 1, ']') : NULL;
	return c->set_end ? c->set_end + 1 : NULL;
}

static int in_set(const struct conversion *c, int character)
{
	const int inverted = *c->set == '^';
	const unsigned char *first = (const unsigned char *)c->set + inverted, *end = (const unsigned char *)c->set_end;

	for (const unsigned char *m = first; m < end; m++) {
		int is_range = *m == '-' && m > first && m + 1 < end && m[-1] <= m[1];
		if (is_range ? character >= m[-1] && character <= m[1] : character == *m)
			return !inverted;
	}
	return inverted;
}

static int belongs(const struct conversion *c, int character)
{
	return character != END && (c->letter == 'c' || (c->letter == 's' ? !is_space(character) : in_set(c, character)));
}

/* %c, %s and %[. In the only locale, a wide character has the value of its byte. */
static enum outcome scan_text(struct reader *r, const struct conversion *c, void *place)
{
	const size_t size = c->modifier == 'l' ? sizeof(wchar_t) : 1;
	const int allocates = place && c->allocates;
	char *text = allocates ? NULL : place;
	size_t count = 0, room = 0;

	for (; belongs(c, peek(r)); take(r), count++) {
		if (allocates && count + 2 > room) {
			char *larger = realloc(text, (room = 2 * room + 32) * size);
			if (!larger) {
				free(text);
				return NO_INPUT;
			}
			text = larger;
		}
		if (text)
			memcpy(text + count * size, &(wchar_t){ peek(r) }, size); /* the low bytes come first */
	}
	if (count == 0 || (c->letter == 'c' && r->taken != r->limit)) {
		if (allocates)
			free(text);
		return MISMATCHED;
	}
	if (text && c->letter != 'c')
		memset(text + count * size, 0, size);
	if (allocates)
		*(char **)place = text;
	return MATCHED;
}

/* Only one character can be put back, so all that was taken must be part of the number: "1e" does not match. */
static enum outcome store_number(struct reader *r, long start, void *place, const void *value, size_t size)
{
	if (r->taken == start || r->accepted != r->taken)
		return MISMATCHED;
	if (place)
		memcpy(place, value, size);
	return MATCHED;
}

static enum outcome scan_integer(struct reader *r, const struct conversion *c, int base, void *place)
{
	long start = r->taken;
	unsigned long n = __bp_read_integer(r, base, c->letter == 'd' || c->letter == 'i');

	return store_number(r, start, place, &n, c->letter == 'p' ? sizeof(void *) : (size_t)c->size);
}

static enum outcome scan_real(struct reader *r, const struct conversion *c, void *place)
{
	long start = r->taken;
	enum precision p = c->modifier == 'L' ? LONG_DOUBLE : c->modifier == 'l' ? DOUBLE : FLOAT;
	union real x = __bp_read_real(r, p);

	return store_number(r, start, place, &x, p == FLOAT ? sizeof x.f : p == DOUBLE ? sizeof x.d : sizeof x.l);
}

static enum outcome match(struct reader *r, unsigned char wanted)
{
	if (peek(r) != wanted)
		return peek(r) == END ? NO_INPUT : MISMATCHED;
	take(r);
	return MATCHED;
}

/* The place is null if nothing is to be stored. */
static enum outcome convert(struct reader *r, const struct conversion *c, void *place)
{
	if (c->letter == 'n') {
		if (place)
			memcpy(place, &r->taken, c->size);
		return MATCHED;
	}
	if (c->letter != 'c' && c->letter != '[')
		__bp_skip_space(r);
	if (peek(r) == END)
		return NO_INPUT;
	if (c->width || c->letter == 'c')
		r->limit = r->taken + (c->width ? c->width : 1);

	switch (c->letter) {
	case '%':
		return match(r, '%');
	case 'c':
	case 's':
	case '[':
		return scan_text(r, c, place);
	case 'i':
		return scan_integer(r, c, 0, place);
	case 'o':
		return scan_integer(r, c, 8, place);
	case 'd':
	case 'u':
		return scan_integer(r, c, 10, place);
	case 'x':
	case 'X':
	case 'p':
		return scan_integer(r, c, 16, place);
	}
	return is_real(c->letter) ? scan_real(r, c, place) : MISMATCHED;
}

static void *numbered(va_list arguments, int number)
{
	va_list rest;
	void *place = NULL;

	va_copy(rest, arguments);
	while (number--)
		place = va_arg(rest, void *);
	va_end(rest);
	return place;
}

static int get_from_file(struct reader *r)
{
	int c = __bp_get(r->source);

	return c == EOF ? END : c;
}

int __bp_scan(FILE *f, const char *format, va_list arguments)
{
	struct reader r = { .get = get_from_file, .source = f, .next = NOT_READ };
	enum outcome outcome = MATCHED;
	int assigned = 0;

	while (*format && outcome == MATCHED) {
		struct conversion c;
		char directive = *format++;

		r.limit = LONG_MAX;
		if (is_space(directive)) {
			__bp_skip_space(&r);
		} else if (directive != '%') {
			outcome = match(&r, directive);
		} else if ((format = parse(format, &c))) {
			void *place = !c.stores || c.letter == '%' ? NULL : c.argument ? numbered(arguments, c.argument) : va_arg(arguments, void *);
			outcome = convert(&r, &c, place);
			assigned += outcome == MATCHED && place && c.letter != 'n';
		} else {
			break;
		}
	}
	if (r.next >= 0)
		__bp_unget(r.next, f);
	return outcome == NO_INPUT && assigned == 0 ? EOF : assigned;
}
