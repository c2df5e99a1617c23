/* Multiplying by a power of two. picolibc's functions round the wrong way when a negative result overflows or underflows. */
#include "real.h"
#include "runtime.h"
#include <math.h>

static union real scale(long double x, long n, enum precision p)
{
	const long far = 1 << 16; /* takes any number out of range */
	struct binary b = __bp_unpack(x);

	b.exponent += n < -far ? -far : n > far ? far : n;
	return __bp_pack(p, b, NULL);
}

static long double scale_long_double(long double x, long n)
{
	return __builtin_isfinite(x) ? scale(x, n, LONG_DOUBLE).l : x + x;
}

static double scale_double(double x, long n)
{
	if (n >= -1022 && n <= 1023)
		return x * power_of_two(n);
	return __builtin_isfinite(x) ? scale(x, n, DOUBLE).d : x + x;
}

/* The product is exact as a double, so it is rounded once. */
static float scale_float(float x, long n)
{
	return x * power_of_two(n < -300 ? -300 : n > 300 ? 300 : n);
}

#define SCALING(type, name, exponent, function) \
	STANDARD type name(type x, exponent n) \
	{ \
		return function(x, n); \
	}

SCALING(float, ldexpf, int, scale_float)
SCALING(float, scalbnf, int, scale_float)
SCALING(float, scalblnf, long, scale_float)
SCALING(double, ldexp, int, scale_double)
SCALING(double, scalbn, int, scale_double)
SCALING(double, scalbln, long, scale_double)
SCALING(long double, ldexpl, int, scale_long_double)
SCALING(long double, scalbnl, int, scale_long_double)
SCALING(long double, scalblnl, long, scale_long_double)
