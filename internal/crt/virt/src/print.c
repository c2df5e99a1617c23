/* printf: formats, their arguments, and every conversion but those of real numbers. */
#include "print.h"
#include "format.h"
#include "real.h"
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

void __bp_print_text(struct printer *p, const char *text, size_t size)
{
	while (size--)
		print_char(p, *text++);
}

static void repeat(struct printer *p, char c, long times)
{
	while (times-- > 0)
		print_char(p, c);
}

void __bp_field_begin(struct printer *p, const struct field *f, const char *prefix, long size)
{
	long padding = f->left || !f->width ? 0 : f->width - (long)strlen(prefix) - size;

	if (!f->zeros)
		repeat(p, ' ', padding);
	while (*prefix)
		print_char(p, *prefix++);
	if (f->zeros)
		repeat(p, '0', padding);
}

void __bp_field_end(struct printer *p, const struct field *f, long start)
{
	repeat(p, ' ', start + f->width - p->count);
}

char *__bp_spell(char *end, unsigned long n, unsigned base, int capitals)
{
	for (; n; n /= base)
		*--end = (capitals ? "0123456789ABCDEF" : "0123456789abcdef")[n % base];
	return end;
}

static void print_integer(struct printer *p, struct field *f, unsigned long n, unsigned base, const char *prefix)
{
	char room[22], *end = room + sizeof room, *digits = __bp_spell(end, n, base, f->letter == 'X');
	long size = end - digits, least = f->precision < 0 ? 1 : f->precision;

	if (base == 8 && f->alternate && least <= size)
		least = size + 1;
	if (f->precision >= 0)
		f->zeros = 0;
	__bp_field_begin(p, f, prefix, size > least ? size : least);
	repeat(p, '0', least - size);
	__bp_print_text(p, digits, size);
}

static void print_bytes(struct printer *p, struct field *f, const char *text, size_t size)
{
	f->zeros = 0;
	__bp_field_begin(p, f, "", size);
	__bp_print_text(p, text, size);
}

/* In the only locale, a wide character is one byte or has no spelling. */
static void print_wide(struct printer *p, struct field *f, const wchar_t *text)
{
	long size = 0;

	for (; size != f->precision && text[size]; size++)
		if ((unsigned)text[size] > UCHAR_MAX) {
			errno = EILSEQ;
			p->failed = 1;
			return;
		}
	f->zeros = 0;
	__bp_field_begin(p, f, "", size);
	while (size--)
		print_char(p, *text++);
}

/* An argument is named by its number, from 1, or is the next one. */
enum { NEXT = 0, NONE = -1 };

/* A conversion as the format has it. */
struct conversion {
	struct field field;
	int value, width, precision; /* the arguments that give them */
	int size;                    /* of an integer argument */
	char modifier;               /* the last letter of the length */
};

/* Takes a width or a precision. Returns the argument that gives it. */
static int parse_amount(const char **format, long *amount)
{
	if (**format != '*') {
		*amount = parse_number(format);
		return NONE;
	}
	++*format;
	return parse_argument(format);
}

static int parse_flag(struct field *f, char c)
{
	switch (c) {
	case '-':
		return f->left = 1;
	case '0':
		return f->zeros = 1;
	case '#':
		return f->alternate = 1;
	case '+':
	case ' ':
		return f->sign = f->sign == '+' ? '+' : c;
	}
	return c == '\'';
}

/* Reads what follows a percent sign, and returns the rest of the format. */
static const char *parse(const char *format, struct conversion *c)
{
	*c = (struct conversion){ .field.precision = -1, .precision = NONE };
	c->value = parse_argument(&format);
	while (parse_flag(&c->field, *format))
		format++;
	c->width = parse_amount(&format, &c->field.width);
	if (*format == '.') {
		format++;
		c->precision = parse_amount(&format, &c->field.precision);
	}
	c->size = parse_length(&format, &c->modifier);
	c->field.letter = *format;
	return *format ? format + 1 : format;
}

struct arguments {
	const char *format;
	va_list first, next;
};

static int is_long_double(const char *format, int argument)
{
	for (struct conversion c; (format = strchr(format, '%'));) {
		format = parse(format + 1, &c);
		if (c.value == argument)
			return c.modifier == 'L' && is_real(c.field.letter);
	}
	return 0;
}

/* Makes an argument the next. On this machine each is one word, unless it is a long double. */
static void go_to(struct arguments *a, int argument)
{
	if (argument == NEXT)
		return;
	va_copy(a->next, a->first);
	for (int n = 1; n < argument; n++)
		if (is_long_double(a->format, n))
			(void)va_arg(a->next, long double);
		else
			(void)va_arg(a->next, long);
}

static long word(struct arguments *a, int argument)
{
	go_to(a, argument);
	return va_arg(a->next, long);
}

static long double next_double(struct arguments *a)
{
	double x = va_arg(a->next, double);

	return WIDEN(x);
}

static void take_amounts(struct conversion *c, struct arguments *a)
{
	struct field *f = &c->field;

	if (c->width != NONE && (f->width = (int)word(a, c->width)) < 0) {
		f->left = 1;
		f->width = -f->width;
	}
	if (c->precision != NONE)
		f->precision = (int)word(a, c->precision);
}

/* Returns whether the conversion is a known one. */
static int convert(struct printer *p, struct conversion *c, struct arguments *a)
{
	struct field *f = &c->field;
	int spare = (sizeof(long) - c->size) * CHAR_BIT;
	unsigned long n;

	switch (f->letter) {
	case 'd':
	case 'i':
		n = (long)((unsigned long)word(a, c->value) << spare) >> spare;
		print_integer(p, f, (long)n < 0 ? -n : n, 10, (char[]){ (long)n < 0 ? '-' : f->sign, 0 });
		return 1;
	case 'u':
	case 'o':
		print_integer(p, f, word(a, c->value) & ULONG_MAX >> spare, f->letter == 'u' ? 10 : 8, "");
		return 1;
	case 'x':
	case 'X':
		n = word(a, c->value) & ULONG_MAX >> spare;
		print_integer(p, f, n, 16, !n || !f->alternate ? "" : f->letter == 'x' ? "0x" : "0X");
		return 1;
	case 'p':
		n = word(a, c->value);
		print_integer(p, f, n, 16, n ? "0x" : "");
		return 1;
	case 'c':
		n = word(a, c->value);
		if (c->modifier == 'l' && (wchar_t)n)
			print_wide(p, f, (wchar_t[]){ n, 0 });
		else
			print_bytes(p, f, &(char){ n }, 1);
		return 1;
	case 's':
		if ((n = word(a, c->value)) && c->modifier == 'l') {
			print_wide(p, f, (wchar_t *)n);
		} else {
			const char *text = n ? (char *)n : "(null)";
			print_bytes(p, f, text, f->precision < 0 ? strlen(text) : strnlen(text, f->precision));
		}
		return 1;
	case 'n':
		memcpy((void *)word(a, c->value), &p->count, c->size); /* the low bytes come first */
		return 1;
	case '%':
		print_char(p, '%');
		return 1;
	}
	if (!is_real(f->letter))
		return 0;
	go_to(a, c->value);
	__bp_print_real(p, f, c->modifier == 'L' ? va_arg(a->next, long double) : next_double(a));
	return 1;
}

int __bp_print(FILE *file, const char *format, va_list arguments)
{
	struct printer p = { file, 0, 0 };
	struct arguments a = { .format = format };

	va_copy(a.first, arguments);
	va_copy(a.next, arguments);
	while (*format && !p.failed) {
		if (*format != '%') {
			print_char(&p, *format++);
			continue;
		}
		struct conversion c;
		const char *rest = parse(format + 1, &c);
		long start = p.count;

		take_amounts(&c, &a);
		if (convert(&p, &c, &a))
			__bp_field_end(&p, &c.field, start);
		else
			__bp_print_text(&p, format, rest - format);
		format = rest;
	}
	if (p.count > INT_MAX)
		errno = EOVERFLOW;
	return p.failed || p.count > INT_MAX ? EOF : p.count;
}
