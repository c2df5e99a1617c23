/* A reference count that is lowered and then read again: both owners see zero. */
#include "together.h"

static atomic_int references = 2, times_destroyed;

static void release(void)
{
	references--;
	if (references == 0)
		times_destroyed++;
}

int main(void)
{
	together(release, release, NULL);
	assert(times_destroyed == 1);
}
