/*
 * Text to integers. picolibc's strtol can miss an overflow, as of -(2^65 + 2) in base 2. Its wide
 * functions take nothing of "0x", which begins with 0, and some allow a base of 1 or 37.
 */
#define _GNU_SOURCE
#include "reader.h"
#include "runtime.h"
#include <inttypes.h>
#include <locale.h>
#include <stdlib.h>
#include <wchar.h>

/* Defines a function, and its form that is given the only locale. Every one of the types has 64 bits. */
#define CONVERSION(type, name, character, reader_of) \
	static type convert_##name(const character *text, character **end, int base) \
	{ \
		struct reader r = reader_of(text); \
		__bp_skip_space(&r); \
		type n = __bp_read_integer(&r, base, (type)-1 < 1); \
		if (end) \
			*end = (character *)text + r.accepted; \
		return n; \
	} \
	STANDARD type name(const character *restrict text, character **restrict end, int base) \
	{ \
		return convert_##name(text, end, base); \
	} \
	STANDARD type name##_l(const character *restrict text, character **restrict end, int base, locale_t locale) \
	{ \
		(void)locale; \
		return convert_##name(text, end, base); \
	}

#define CONVERSIONS(type, suffix) \
	CONVERSION(type, strto##suffix, char, __bp_string_reader) \
	CONVERSION(type, wcsto##suffix, wchar_t, __bp_wide_reader)

CONVERSIONS(long, l)
CONVERSIONS(long long, ll)
CONVERSIONS(intmax_t, imax)
CONVERSIONS(unsigned long, ul)
CONVERSIONS(unsigned long long, ull)
CONVERSIONS(uintmax_t, umax)
