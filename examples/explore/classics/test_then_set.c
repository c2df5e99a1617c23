/* Mutual exclusion by two flags, each of which is raised only after the other has been tested. */
#include "together.h"

static atomic_int inside[2], occupants;

static void visit(int me)
{
	while (inside[!me])
		;
	inside[me] = 1;
	assert(++occupants == 1);
	occupants--;
	inside[me] = 0;
}

static void left(void)
{
	visit(0);
}

static void right(void)
{
	visit(1);
}

int main(void)
{
	together(left, right, NULL);
}
