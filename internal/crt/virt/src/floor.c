/*
 * Rounding to a whole number. In picolibc 1.8, ceil and floor are wrong from 2^21, and trunc and
 * truncf spoil large numbers. This file is not in replacements/ because picolibc's own functions
 * call floor, and the linker comes to those calls after it has passed that archive.
 */
#include "real.h"
#include "runtime.h"
#include <math.h>

static double whole_part(double x)
{
	union {
		double value;
		unsigned long bits;
	} u = { x };
	int exponent = (u.bits >> (DOUBLE - 1) & 0x7ff) - 1023;

	if (exponent >= DOUBLE - 1)
		return __builtin_isnan(x) ? x + x : x;
	u.bits &= exponent < 0 ? 1UL << 63 : ~0UL << (DOUBLE - 1 - exponent);
	return u.value;
}

STANDARD double trunc(double x)
{
	return whole_part(x);
}

STANDARD float truncf(float x)
{
	return whole_part(x);
}

STANDARD double floor(double x)
{
	double whole = whole_part(x);

	return isgreater(whole, x) ? whole - 1 : whole;
}

STANDARD double ceil(double x)
{
	double whole = whole_part(x);

	return isless(whole, x) ? whole + 1 : whole;
}
