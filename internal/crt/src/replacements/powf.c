/* The powf of picolibc 1.8 is off by up to 86 units in the last place. */
#define _GNU_SOURCE
#include "../runtime.h"
#include <math.h>

STANDARD float powf(float x, float y)
{
	return pow(x, y);
}

/* picolibc's forms of these would bring in its powf, which would override the one above. */
STANDARD float exp2f(float x)
{
	return pow(2, x);
}

STANDARD float exp10f(float x)
{
	return pow(10, x);
}

STANDARD float pow10f(float x)
{
	return pow(10, x);
}
