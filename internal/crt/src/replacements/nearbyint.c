/* In picolibc 1.8.12, nearbyint and nearbyintf raise the inexact exception, which is all that should tell them from rint. */
#include "../runtime.h"
#include <fenv.h>
#include <math.h>

static double round_quietly(double x)
{
	int was_inexact = fetestexcept(FE_INEXACT);
	volatile double whole = rint(x); /* so that it is done before the flag is cleared */

	if (!was_inexact)
		feclearexcept(FE_INEXACT);
	return whole;
}

STANDARD double nearbyint(double x)
{
	return round_quietly(x);
}

STANDARD float nearbyintf(float x)
{
	return round_quietly(x);
}
