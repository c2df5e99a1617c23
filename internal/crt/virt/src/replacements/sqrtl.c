/* picolibc's sqrtl can miss the last bit when rounding is not to nearest. */
#include "real.h"
#include "runtime.h"
#include <math.h>

/* The schoolbook method: each pair of bits of x gives one bit of the root. */
STANDARD long double sqrtl(long double x)
{
	enum { ROOT_BITS = LONG_DOUBLE + 3 };

	if (x == 0 || x == INFINITY || __builtin_isnan(x))
		return x + x;
	if (x < 0)
		return (x - x) / (x - x);

	/* The bits go to the top of the word, or one short of it if that makes the exponent even. */
	struct binary b = normalized(x);
	int shift = 128 - LONG_DOUBLE - (b.exponent % 2 == 0);
	uint128 pairs = b.significand << shift, root = 0, rest = 0;

	for (int i = 0; i < ROOT_BITS; i++, pairs <<= 2) {
		rest = rest << 2 | pairs >> 126;
		root *= 2;
		if (rest > 2 * root) {
			rest -= 2 * root + 1;
			root++;
		}
	}
	return __bp_pack(LONG_DOUBLE, (struct binary){ root | (rest != 0), (b.exponent - shift + 128) / 2 - ROOT_BITS, 0 }, NULL).l;
}
