/* Between floating-point numbers and their parts. */
#include "real.h"
#include <fenv.h>

/* The exponent's bias, which is also its greatest value. */
static int bias_of(enum precision p)
{
	return p == FLOAT ? 127 : p == DOUBLE ? 1023 : 16383;
}

struct binary __bp_unpack(long double x)
{
	const uint128 unit = (uint128)1 << (LONG_DOUBLE - 1), bits = (union real){ .l = x }.bits;
	const int bias = bias_of(LONG_DOUBLE), biased = bits / unit & (2 * bias + 1);

	return (struct binary){ bits % unit + (biased ? unit : 0), (biased ? biased : 1) - bias - (LONG_DOUBLE - 1), bits >> 127 };
}

int __bp_rounds_up(int negative, int odd, int half, int sticky)
{
	switch (fegetround()) {
	case FE_TOWARDZERO:
		return 0;
	case FE_UPWARD:
		return !negative && (half || sticky);
	case FE_DOWNWARD:
		return negative && (half || sticky);
	}
	return half && (sticky || odd);
}

union real __bp_pack(enum precision p, struct binary b, int *range_error)
{
	const int bias = bias_of(p), length = bit_length(b.significand);
	const uint128 unit = (uint128)1 << (p - 1), infinity = (2 * bias + 1) * unit, sign = b.negative ? infinity + unit : 0;

	if (length == 0)
		return (union real){ sign };

	/* A subnormal result keeps fewer bits. One that is too large is taken as just under infinity. */
	int biased = b.exponent + length - 1 + bias, tiny = biased < 1, huge = biased > 2 * bias;
	int keep = tiny ? (int)p + biased - 1 : (int)p;
	uint128 all = huge ? ~(uint128)0 : b.significand << (128 - length);
	uint128 kept = keep > 0 ? all >> (128 - keep) : 0, dropped = keep >= 0 ? all << keep : 1;

	/* The significand's leading bit, and a carry out of it, add to the exponent. */
	uint128 bits = (tiny ? 0 : huge ? 2 * bias - 1 : biased - 1) * unit + kept;
	if (dropped) {
		bits += __bp_rounds_up(b.negative, kept & 1, dropped >> 127, dropped << 1 != 0);
		int range = huge || bits == infinity ? FE_OVERFLOW : tiny ? FE_UNDERFLOW : 0;
		feraiseexcept(FE_INEXACT | range);
		if (range && range_error)
			*range_error = 1;
	}
	return (union real){ sign | bits };
}
