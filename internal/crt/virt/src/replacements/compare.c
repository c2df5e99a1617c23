/* What two macros of <math.h> call. */
#include "real.h"
#include "runtime.h"
#include <fenv.h>

static int equal(long double x, long double y)
{
	if (__builtin_isunordered(x, y))
		feraiseexcept(FE_INVALID);
	return x == y;
}

/* In picolibc 1.8, iseqsig finds a NaN equal to anything, and does not link for a long double. */
STANDARD int __iseqsigf(float x, float y)
{
	return equal(x, y);
}

STANDARD int __iseqsigd(double x, double y)
{
	return equal(x, y);
}

STANDARD int __iseqsigl(long double x, long double y)
{
	return equal(x, y);
}

/* picolibc's looks only at the upper half of the payload. */
STANDARD int __issignalingl(long double x)
{
	const uint128 quiet = (uint128)1 << (LONG_DOUBLE - 2), infinity = (union real){ .l = __builtin_infl() }.bits;
	const uint128 magnitude = (union real){ .l = x }.bits << 1 >> 1;

	return magnitude > infinity && !(magnitude & quiet);
}
