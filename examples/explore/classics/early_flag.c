/* An order violation: the flag is raised before the value is stored. */
#include "together.h"

static atomic_int ready, value;

static void produce(void)
{
	ready = 1;
	value = 42;
}

static void consume(void)
{
	if (ready)
		assert(value == 42);
}

int main(void)
{
	together(produce, consume, NULL);
}
