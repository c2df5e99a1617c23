/* Real numbers to text. picolibc's functions stop at 17 digits, and the strfroml of 1.8 prints 0 for everything. */
#define _GNU_SOURCE
#include "format.h"
#include "real.h"
#include "runtime.h"
#include <stdio.h>
#include <stdlib.h>

/* The format is "%", perhaps a precision, and a letter. */
static int to_text(char *text, size_t room, const char *format, long double x)
{
	int precision = -1;

	if (*++format == '.') {
		format++;
		precision = parse_number(&format);
	}
	return snprintf(text, room, (char[]){ '%', '.', '*', 'L', *format, 0 }, precision, x);
}

STANDARD int strfromf(char *restrict text, size_t room, const char *restrict format, float x)
{
	return to_text(text, room, format, WIDEN(x));
}

STANDARD int strfromd(char *restrict text, size_t room, const char *restrict format, double x)
{
	return to_text(text, room, format, WIDEN(x));
}

STANDARD int strfroml(char *restrict text, size_t room, const char *restrict format, long double x)
{
	return to_text(text, room, format, x);
}
