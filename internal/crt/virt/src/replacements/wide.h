/* What the files of the wide-character functions share. In the only locale, a wide character is one byte or has no spelling. */
#ifndef WIDE_H
#define WIDE_H

#include "stream.h"
#include <limits.h>
#include <wchar.h>

static inline int is_byte(wint_t c)
{
	return c <= UCHAR_MAX;
}

/* As __bp_stream_begin, but a stream that has no orientation becomes wide. */
void __bp_wide_begin(FILE *);

/* fputwc, after __bp_wide_begin. */
wint_t __bp_wide_put(wchar_t, FILE *);

/* A conversion's length modifier, which is at most two letters. */
struct length {
	char letters[3];
};

/* Takes the length modifier from the front of a format. */
static inline struct length parse_length(const wchar_t **format)
{
	struct length length = { "" };

	for (int i = 0; i < 2 && **format && wcschr(L"hlLjzt", **format); i++)
		length.letters[i] = *(*format)++;
	return length;
}

/* Takes the digits from the front of a format. */
static inline int parse_digits(const wchar_t **format)
{
	long n = 0;

	for (; **format >= '0' && **format <= '9'; ++*format)
		if ((n = n * 10 + **format - '0') > INT_MAX)
			n = INT_MAX;
	return n;
}

/* Stores the count of a %n. The low bytes come first. */
static inline void store_count(void *place, struct length length, long count)
{
	const char *l = length.letters;

	__builtin_memcpy(place, &count, !l[0] ? sizeof(int) : l[0] != 'h' ? sizeof(long) : l[1] ? sizeof(char) : sizeof(short));
}

#endif
