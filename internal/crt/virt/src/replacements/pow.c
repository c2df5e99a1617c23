/*
 * Powers. picolibc's pow is off by hundreds of units in the last place for a huge power of a
 * number near 1, and the powf of 1.8 by up to 86 for ordinary arguments.
 */
#define _GNU_SOURCE
#include "real.h"
#include "runtime.h"
#include <math.h>

/* The sum of two doubles, of which low is far the smaller. It has about twice a double's precision. */
struct pair {
	double high, low;
};

static const struct pair ln2 = { 0x1.62e42fefa39efp-1, 0x1.abc9e3b39803fp-56 }, third = { 0x1.5555555555555p-2, 0x1.5555555555555p-56 };

static struct pair add(struct pair a, struct pair b)
{
	double sum = a.high + b.high, part = sum - a.high;
	double low = (a.high - (sum - part)) + (b.high - part) + a.low + b.low, high = sum + low;

	return (struct pair){ high, low - (high - sum) };
}

static struct pair multiply(struct pair a, struct pair b)
{
	double high = a.high * b.high;

	return (struct pair){ high, __builtin_fma(a.high, b.high, -high) + (a.high * b.low + a.low * b.high) };
}

static struct pair exactly(double x)
{
	return (struct pair){ x, 0 };
}

/* For x = m 2^e with m near 1, and s = (m - 1) / (m + 1), it is e ln 2 + 2 s (1 + s^2/3 + s^4/5 + ...). */
static struct pair logarithm(double x)
{
	static const double terms[] = {
		1.0 / 27, 1.0 / 25, 1.0 / 23, 1.0 / 21, 1.0 / 19, 1.0 / 17, 1.0 / 15, 1.0 / 13, 1.0 / 11, 1.0 / 9, 1.0 / 7, 1.0 / 5,
	};
	int e;
	double m = frexp(x, &e), tail = 0;

	if (m < M_SQRT1_2) {
		m *= 2;
		e--;
	}
	struct pair divisor = add(exactly(m), exactly(1)), s = exactly((m - 1) / divisor.high);
	s.low = (__builtin_fma(-s.high, divisor.high, m - 1) - s.high * divisor.low) / divisor.high;

	struct pair square = multiply(s, s);
	for (size_t i = 0; i < sizeof terms / sizeof *terms; i++)
		tail = (tail + terms[i]) * square.high;
	struct pair half = add(s, multiply(multiply(s, square), add(third, exactly(tail))));
	return add(multiply(exactly(e), ln2), (struct pair){ 2 * half.high, 2 * half.low });
}

/* For x = k ln 2 + r, it is 2^k (1 + r + r^2/2! + ...). The result is multiplied by sign. |x| is at most 800. */
static double exponential(struct pair x, double sign)
{
	static const double terms[] = {
		1.0 / 1307674368000, 1.0 / 87178291200, 1.0 / 6227020800, 1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800,
		1.0 / 362880, 1.0 / 40320, 1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6,
	};
	int k = x.high * M_LOG2E + (x.high < 0 ? -0.5 : 0.5);
	struct pair r = add(x, multiply(exactly(-k), ln2));
	double tail = 0;

	for (size_t i = 0; i < sizeof terms / sizeof *terms; i++)
		tail = (tail + terms[i]) * r.high;
	struct pair sum = add(exactly(1), add(r, multiply(multiply(r, r), add(exactly(0.5), exactly(tail)))));
	return sign * sum.high * power_of_two(k / 2) * power_of_two(k - k / 2);
}

static double power(double x, double y)
{
	if (x == 1 || y == 0)
		return 1;
	if (isunordered(x, y))
		return x + y;

	const double size = __builtin_fabs(x);
	const int even = __builtin_fabs(y) >= 0x1p53, whole = even || (long)y == y;
	const double sign = __builtin_signbit(x) && whole && !even && (long)y % 2 ? -1 : 1;

	if (__builtin_isinf(y) && size != 1)
		return (size > 1) == (y > 0) ? INFINITY : 0;
	if (size == 0 || __builtin_isinf(size))
		return y > 0 ? sign * size : sign / size;
	if (x < 0 && !whole)
		return (x - x) / (x - x);
	if (size == 1)
		return sign;

	/* A power beyond these limits overflows or underflows, as it does at them. */
	struct pair p = multiply(logarithm(size), exactly(__builtin_fabs(y) < 0x1p64 ? y : __builtin_copysign(0x1p64, y)));
	return exponential(__builtin_fabs(p.high) < 800 ? p : exactly(__builtin_copysign(800, p.high)), sign);
}

/* Defines pow for a type, and the exponentials: picolibc's would bring in its pow, which would override this one. */
#define POWERS(type, suffix) \
	STANDARD type pow##suffix(type x, type y) \
	{ \
		return power(x, y); \
	} \
	STANDARD type exp2##suffix(type y) \
	{ \
		return power(2, y); \
	} \
	STANDARD type exp10##suffix(type y) \
	{ \
		return power(10, y); \
	} \
	STANDARD type pow10##suffix(type y) \
	{ \
		return power(10, y); \
	}

POWERS(float, f)
POWERS(double, )
