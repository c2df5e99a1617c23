/* wcstod and its kin, and wcsftime, by way of the narrow functions. Some releases of picolibc declare them and have none. */
#include "wide.h"
#include <stdlib.h>
#include <time.h>
#include <wctype.h>

/* What may be part of a real number, such as -0x1.8p+3 or nan(a_b). */
static int is_numeral(wchar_t c)
{
	return c > 0 && c <= SCHAR_MAX && (iswalnum(c) || wcschr(L"+-._()", c));
}

/* The narrow copy of what may be a number, and where that began. */
struct numeral {
	const wchar_t *start;
	char *text, *end;
	char room[64]; /* most need no more */
};

/* If the heap has no room for a long number, the copy is empty, and errno says why. */
static void copy_numeral(struct numeral *n, const wchar_t *text)
{
	size_t size = 0;

	while (iswspace(*text))
		text++;
	while (is_numeral(text[size]))
		size++;
	n->start = text;
	if (size < sizeof n->room || !(n->text = malloc(size + 1))) {
		n->text = n->room;
		size = size < sizeof n->room ? size : 0;
	}
	for (size_t i = 0; i < size; i++)
		n->text[i] = text[i];
	n->text[size] = '\0';
}

/* Frees the copy, and says where in text the number ended. */
static void drop_numeral(struct numeral *n, const wchar_t *text, wchar_t **end)
{
	if (end)
		*end = (wchar_t *)(n->end == n->text ? text : n->start + (n->end - n->text));
	if (n->text != n->room)
		free(n->text);
}

#define WIDE_READER(type, name, narrow) \
	STANDARD type name(const wchar_t *text, wchar_t **end) \
	{ \
		struct numeral n; \
		copy_numeral(&n, text); \
		type value = narrow(n.text, &n.end); \
		drop_numeral(&n, text, end); \
		return value; \
	}

WIDE_READER(float, wcstof, strtof)
WIDE_READER(double, wcstod, strtod)
WIDE_READER(long double, wcstold, strtold)

/* Copies a conversion from the front of a format to narrow, which has room for a string of size - 1 characters. */
static void copy_conversion(char *narrow, size_t size, const wchar_t **format)
{
	size_t n = 0;

	do
		narrow[n++] = *(*format)++;
	while (n < size - 2 && **format && wcschr(L"_-^#+0123456789EO", **format));
	if (**format && is_byte(**format))
		narrow[n++] = *(*format)++;
	narrow[n] = '\0';
}

STANDARD size_t wcsftime(wchar_t *text, size_t room, const wchar_t *format, const struct tm *time)
{
	size_t n = 0;

	while (*format && n < room) {
		if (*format != '%') {
			text[n++] = *format++;
			continue;
		}
		/* The space tells a result that is empty from one that does not fit. */
		char conversion[16] = " ", made[256];
		copy_conversion(conversion + 1, sizeof conversion - 1, &format);
		size_t size = strftime(made, sizeof made, conversion, time);
		if (size == 0 || size - 1 > room - n)
			return 0;
		for (size_t i = 1; i < size; i++)
			text[n++] = (unsigned char)made[i];
	}
	if (n >= room)
		return 0;
	text[n] = L'\0';
	return n;
}
