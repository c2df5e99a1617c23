/* A lost update at the very end: two threads count thousands of items correctly, and then add up their totals. */
#include "together.h"

static atomic_int counted, total;

static void count(int items)
{
	for (int i = 0; i < items; i++)
		counted++;
	total = total + items;
}

static void few(void)
{
	count(2000);
}

static void many(void)
{
	count(9000);
}

int main(void)
{
	together(few, many, NULL);
	assert(total == counted);
}
