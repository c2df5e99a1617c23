/* The erfcf of picolibc 1.8 is off by up to 57 units in the last place. */
#include "runtime.h"
#include <math.h>

STANDARD float erfcf(float x)
{
	return erfc(x);
}

/* picolibc's would bring in its erfcf, which would override the one above. */
STANDARD float erff(float x)
{
	return erf(x);
}
