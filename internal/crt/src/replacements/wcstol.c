/* Wide text to integers. picolibc's functions take nothing of "0x", which begins with 0, and some allow a base of 1 or 37. */
#define _GNU_SOURCE
#include "../reader.h"
#include "../runtime.h"
#include <inttypes.h>
#include <locale.h>
#include <wchar.h>

static unsigned long from_wide(const wchar_t *text, wchar_t **end, int base, int is_signed)
{
	struct reader r = __bp_wide_reader(text);

	__bp_skip_space(&r);
	unsigned long n = __bp_read_integer(&r, base, is_signed);
	if (end)
		*end = (wchar_t *)text + r.accepted;
	return n;
}

/* Defines a function, and its form that is given the only locale. Every one of the types has 64 bits. */
#define CONVERSION(type, name, is_signed) \
	STANDARD type name(const wchar_t *restrict text, wchar_t **restrict end, int base) \
	{ \
		return from_wide(text, end, base, is_signed); \
	} \
	STANDARD type name##_l(const wchar_t *restrict text, wchar_t **restrict end, int base, locale_t locale) \
	{ \
		(void)locale; \
		return from_wide(text, end, base, is_signed); \
	}

CONVERSION(long, wcstol, 1)
CONVERSION(long long, wcstoll, 1)
CONVERSION(intmax_t, wcstoimax, 1)
CONVERSION(unsigned long, wcstoul, 0)
CONVERSION(unsigned long long, wcstoull, 0)
CONVERSION(uintmax_t, wcstoumax, 0)
