/* A lost update: the load and the store are atomic, but the increment is not. */
#include "together.h"

static atomic_int count;

static void increment(void)
{
	count = count + 1;
}

int main(void)
{
	together(increment, increment, NULL);
	assert(count == 2);
}
