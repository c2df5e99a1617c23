/* The remainder nearest to 0. With a tiny divisor, these functions of picolibc's take the wrong quotient. */
#define _GNU_SOURCE
#include "real.h"
#include "runtime.h"
#include <limits.h>
#include <math.h>

/* Long division, a bit at a time. The remainder is exact in the type that x and y came from. */
static long double divide(long double x, long double y, int *quotient)
{
	*quotient = 0;
	if (!__builtin_isfinite(x) || __builtin_isnan(y) || y == 0)
		return __builtin_isunordered(x, y) ? x + y : (x - x) / (x - x);
	if (x == 0 || __builtin_isinf(y))
		return x;

	struct binary a = normalized(x), b = normalized(y);
	struct binary rest = { a.significand, b.exponent - 1, a.negative };
	uint128 divisor = 2 * b.significand;
	unsigned q = 0;

	if (a.exponent < rest.exponent)
		return x;
	for (int left = a.exponent - rest.exponent; left; left--) {
		rest.significand *= 2;
		q *= 2;
		if (rest.significand >= divisor) {
			rest.significand -= divisor;
			q++;
		}
	}
	if (2 * rest.significand + q % 2 > divisor) { /* a tie goes to the even quotient */
		rest.significand = divisor - rest.significand;
		rest.negative = !rest.negative;
		q++;
	}
	*quotient = (a.negative == b.negative ? 1 : -1) * (int)(q & INT_MAX);
	return __bp_pack(LONG_DOUBLE, rest, NULL).l;
}

STANDARD double remquo(double x, double y, int *quotient)
{
	return divide(x, y, quotient);
}

STANDARD long double remquol(long double x, long double y, int *quotient)
{
	return divide(x, y, quotient);
}

STANDARD long double remainderl(long double x, long double y)
{
	return divide(x, y, &(int){ 0 });
}

STANDARD long double dreml(long double x, long double y)
{
	return divide(x, y, &(int){ 0 });
}
