/* c_abort ends descendants too, those of a completed process included, and nobody else. */
#include "parts/await.h"

process anytype _Atomic family[4];
process spec member(int generation);
process spec bystander() { trans int ping(); };
process body bystander() { accept ping() { treturn 1; } }

process body member(generation)
{
	if (generation < 3)
		create member(generation + 1) processor(generation + 1);
	family[generation] = c_mypid();
	if (generation % 2)
		delay 1e9;
}

int main(void)
{
	process bystander b = create bystander();
	create member(0);
	for (int i = 0; i < 4; i++)
		AWAIT(family[i]);
	AWAIT(c_completed(family[0]) && c_completed(family[2]));
	c_abort(family[0]);
	AWAIT(c_invalid(family[0]));
	for (int i = 0; i < 4; i++)
		printf("%d", c_valid(family[i]));
	printf(" %d\n", b.ping());
}
