/* picolibc's cbrtf is off by up to 3 units in the last place. */
#include "runtime.h"
#include <math.h>

STANDARD float cbrtf(float x)
{
	return cbrt(x);
}
