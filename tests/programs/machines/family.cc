/* Completion waits for children anywhere, and an abort reaches descendants anywhere.
 * backplane: machines 3
 * backplane: sbcs 2 */
#include <assert.h>
#include <backplane.h>
#include <stdio.h>

enum { GENERATIONS = 5 };

process spec registry()
{
	trans void enter(process anytype member);
	trans void never(void);
	trans int alive(void);
};
process spec member(process registry r, int generation);
process spec parent();
process spec child();
process spec rebel(process anytype ancestor);
process spec ancestor();

process body registry()
{
	process anytype members[GENERATIONS];

	for (int n = 0; n < GENERATIONS; n++)
		accept enter(m) members[n] = m;
	for (;;)
		select {
			accept alive()
			{
				int alive = 0;
				for (int n = 0; n < GENERATIONS; n++)
					alive += c_valid(members[n]);
				treturn alive;
			}
		or
			terminate;
		}
}

/* Each is on the next machine. One spins, and the others wait in a call. */
process body member(r, generation)
{
	if (generation < GENERATIONS)
		create member(r, generation + 1) processor(bp_sbc() + bp_sbcs() / 3);
	r.enter(c_mypid());
	while (generation == 3)
		;
	r.never();
}

process body child()
{
	delay 0.05;
	printf("the child ends\n");
}

process body parent() { create child() processor(-1); }

process body rebel(ancestor)
{
	c_abort(ancestor);
	printf("the rebel has outlived its ancestor\n");
}

process body ancestor()
{
	create rebel(c_mypid()) processor(0);
	delay 1000;
}

int main(void)
{
	create parent() processor(2);
	c_wait();
	printf("its parent has gone\n");

	create ancestor() processor(-1);
	c_wait();

	process registry r = create registry() processor(2);
	process member first = create member(r, 1) processor(-1);
	printf("%d alive\n", r.alive());
	while (c_transcount(r.never) != GENERATIONS - 1)
		delay 0.001;
	c_abort(first);
	printf("%d calls wait\n", c_transcount(r.never));
	printf("%d alive\n", r.alive());
	return 0;
}
