/*
 * Text to real numbers. picolibc's functions misround long numbers, misread hexadecimal
 * ones, and end in the wrong place. 1.8 has no wcstold.
 */
#define _GNU_SOURCE
#include "reader.h"
#include "runtime.h"
#include <locale.h>
#include <stdlib.h>
#include <wchar.h>

static union real from_narrow(const char *text, char **end, enum precision p)
{
	struct reader r = __bp_string_reader(text);

	__bp_skip_space(&r);
	union real x = __bp_read_real(&r, p);
	if (end)
		*end = (char *)text + r.accepted;
	return x;
}

static union real from_wide(const wchar_t *text, wchar_t **end, enum precision p)
{
	struct reader r = __bp_wide_reader(text);

	__bp_skip_space(&r);
	union real x = __bp_read_real(&r, p);
	if (end)
		*end = (wchar_t *)text + r.accepted;
	return x;
}

/* Defines a function, and its form that is given the only locale. */
#define CONVERSION(type, name, character, value) \
	STANDARD type name(const character *restrict text, character **restrict end) \
	{ \
		return value; \
	} \
	STANDARD type name##_l(const character *restrict text, character **restrict end, locale_t locale) \
	{ \
		(void)locale; \
		return value; \
	}

CONVERSION(float, strtof, char, from_narrow(text, end, FLOAT).f)
CONVERSION(double, strtod, char, from_narrow(text, end, DOUBLE).d)
CONVERSION(long double, strtold, char, from_narrow(text, end, LONG_DOUBLE).l)
CONVERSION(float, wcstof, wchar_t, from_wide(text, end, FLOAT).f)
CONVERSION(double, wcstod, wchar_t, from_wide(text, end, DOUBLE).d)
CONVERSION(long double, wcstold, wchar_t, from_wide(text, end, LONG_DOUBLE).l)

STANDARD double atof(const char *text)
{
	return from_narrow(text, NULL, DOUBLE).d;
}

STANDARD float atoff(const char *text)
{
	return from_narrow(text, NULL, FLOAT).f;
}
