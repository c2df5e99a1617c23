/* The Bessel functions of a long double, which picolibc declares and does not have. */
#define _GNU_SOURCE
#include "runtime.h"
#include <math.h>

#define TWO_OVER_PI 0.636619772367581343075535053490057448138L
#define EULER 0.577215664901532860606512090082402431042L

/* From here the asymptotic series reach the last place. */
enum { LARGE = 45 };

/* Below this, the first term of each power series is all that counts. */
#define TINY 0x1p-64L

/* The functions of the first and second kinds, of orders 0 and 1. */
struct low_orders {
	long double j[2], y[2];
};

/* Hankel's expansions, for x >= LARGE. */
static struct low_orders asymptotic(long double x)
{
	/* The cosine and sine of x - pi/4, times the root of 2. Each order turns them back by pi/2. */
	const long double sine = sinl(x), cosine = cosl(x), size = sqrtl(TWO_OVER_PI / 2) / sqrtl(x);
	const long double c[2] = { cosine + sine, sine - cosine }, s[2] = { c[1], -c[0] };
	struct low_orders low;

	for (int n = 0; n < 2; n++) {
		long double sums[2] = { 0, 0 }, term = 1; /* of the even terms after the first, and of the odd */

		for (int k = 1; __builtin_fabsl(term) > 0x1p-120L; k++) {
			term = term * (4 * n * n - (2 * k - 1) * (2 * k - 1)) / (8 * k) / x;
			sums[k % 2] += k % 4 < 2 ? term : -term;
		}
		low.j[n] = size * (c[n] + (sums[0] * c[n] - sums[1] * s[n]));
		low.y[n] = size * (s[n] + (sums[0] * s[n] + sums[1] * c[n]));
	}
	return low;
}

/*
 * Miller's method: the recurrence is run down from an order at which J is negligible, and scaled so
 * that J0 + 2 J2 + 2 J4 + ... = 1. Neumann's series in those orders give Y. Returns J of order n.
 */
static long double downward(long n, long double x, struct low_orders *low)
{
	enum { ABOVE, HERE, WANTED, TOTAL, Y0_SUM, Y1_SUM, VALUES };
	long double v[VALUES] = { [HERE] = 1 }, top = n > x ? n : x;

	for (long k = top + 20 * cbrtl(top) + 20; k > 0; k--) {
		long double below = 2 * k / x * v[HERE] - v[ABOVE];

		if (k == n)
			v[WANTED] = v[HERE];
		if (k % 2 == 0) {
			long half = k % 4 ? -k / 2 : k / 2;
			v[TOTAL] += 2 * v[HERE];
			v[Y0_SUM] += v[HERE] / half;
			v[Y1_SUM] += (below - v[ABOVE]) / half;
		}
		v[ABOVE] = v[HERE];
		v[HERE] = below;
		for (int i = 0; __builtin_fabsl(below) > 0x1p8000L && i < VALUES; i++)
			v[i] *= 0x1p-8000L;
	}
	long double total = v[TOTAL] + v[HERE], logarithm = logl(x / 2) + EULER;

	low->j[0] = v[HERE] / total;
	low->j[1] = v[ABOVE] / total;
	low->y[0] = TWO_OVER_PI * (logarithm * low->j[0] - 2 * v[Y0_SUM] / total);
	low->y[1] = TWO_OVER_PI * (logarithm * low->j[1] - low->j[0] / x + v[Y1_SUM] / total);
	return n ? v[WANTED] / total : low->j[0];
}

/* The recurrence from orders 0 and 1 up to n. It is stable for Y, and for J while n < x. */
static long double upward(long n, long double x, const long double first[2])
{
	long double below = first[0], here = first[n > 0];

	for (long k = 1; k < n && __builtin_isfinite(here); k++) {
		long double above = 2 * k / x * here - below;
		below = here;
		here = above;
	}
	return here;
}

static long double first_kind(long n, long double x)
{
	if (!__builtin_isfinite(x))
		return __builtin_isnan(x) ? x + x : 0;
	if (n < 0)
		return first_kind(-n, -x);
	if (__builtin_signbit(x))
		return n % 2 ? -first_kind(n, -x) : first_kind(n, -x);
	if (x < TINY) {
		long double term = 1;
		for (long k = 1; k <= n && term != 0; k++)
			term *= x / (2 * k);
		return term;
	}
	if (x >= LARGE && n < x)
		return upward(n, x, asymptotic(x).j);
	if (n > 4 * x + 30000) /* J is less than (e x / 2n)^n, so it underflows */
		return 0;
	return downward(n, x, &(struct low_orders){ 0 });
}

static long double second_kind(long n, long double x)
{
	struct low_orders low;

	if (__builtin_isnan(x))
		return x + x;
	if (x < 0)
		return (x - x) / (x - x);
	if (n < 0)
		return n % 2 ? -second_kind(-n, x) : second_kind(-n, x);
	if (x == 0 || x == INFINITY)
		return x == 0 ? -1 / __builtin_fabsl(x) : 0;
	if (x < TINY) {
		low.y[0] = TWO_OVER_PI * (logl(x) + (EULER - logl(2)));
		low.y[1] = n ? -TWO_OVER_PI / x : 0;
	} else if (x < LARGE) {
		downward(0, x, &low);
	} else {
		low = asymptotic(x);
	}
	return upward(n, x, low.y);
}

STANDARD long double j0l(long double x)
{
	return first_kind(0, x);
}

STANDARD long double j1l(long double x)
{
	return first_kind(1, x);
}

STANDARD long double jnl(int n, long double x)
{
	return first_kind(n, x);
}

STANDARD long double y0l(long double x)
{
	return second_kind(0, x);
}

STANDARD long double y1l(long double x)
{
	return second_kind(1, x);
}

STANDARD long double ynl(int n, long double x)
{
	return second_kind(n, x);
}
