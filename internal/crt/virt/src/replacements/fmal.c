/* picolibc's fmal rounds the wrong way when the result is out of range and rounding is not to nearest. */
#include "real.h"
#include "runtime.h"
#include <math.h>
#include <stdint.h>

/* The number (high * 2^128 + low) * 2^exponent. */
struct wide {
	uint128 high, low;
	int exponent, negative;
};

/* Each factor is moved up so that the product's first bit is near the top, with room for a carry. */
static struct wide product(struct binary a, struct binary b)
{
	enum { SHIFT = 127 - LONG_DOUBLE };
	uint128 x = a.significand << SHIFT, y = b.significand << SHIFT;
	uint128 middle = (x >> 64) * (uint64_t)y + (y >> 64) * (uint64_t)x, low = x * y;
	uint128 high = (x >> 64) * (y >> 64) + (middle >> 64) + (low < middle << 64);

	return (struct wide){ high, low, a.exponent + b.exponent - 2 * SHIFT, a.negative != b.negative };
}

/* Raises the exponent, if it is lower. The last bit is set if any that is dropped was. */
static void align(struct wide *w, int exponent)
{
	while (w->exponent < exponent) {
		int shift = exponent - w->exponent < 127 ? exponent - w->exponent : 127;

		w->low = w->high << (128 - shift) | w->low >> shift | (w->low << (128 - shift) != 0);
		w->high >>= shift;
		w->exponent += shift;
	}
}

static struct wide sum(struct wide a, struct wide b)
{
	align(&a, b.exponent);
	align(&b, a.exponent);
	if (a.negative == b.negative)
		return (struct wide){ a.high + b.high + (a.low + b.low < a.low), a.low + b.low, a.exponent, a.negative };
	if (a.high < b.high || (a.high == b.high && a.low < b.low))
		return sum(b, a);
	return (struct wide){ a.high - b.high - (a.low < b.low), a.low - b.low, a.exponent, a.negative };
}

STANDARD long double fmal(long double x, long double y, long double z)
{
	if (!__builtin_isfinite(x) || !__builtin_isfinite(y) || x == 0 || y == 0)
		return x * y + z;
	if (!__builtin_isfinite(z))
		return z + z;
	if (z == 0)
		return x * y;

	struct wide w = sum(product(normalized(x), normalized(y)), product(normalized(z), normalized(1)));
	if (!w.high && !w.low)
		return z - z; /* its sign depends on the rounding mode */
	align(&w, w.exponent + bit_length(w.high));
	return __bp_pack(LONG_DOUBLE, (struct binary){ w.low, w.exponent, w.negative }, NULL).l;
}
