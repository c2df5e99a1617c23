/* Every kind of call and built-in, on a process of the last machine.
 * backplane: machines 3
 * backplane: sbcs 1,2 */
#include <assert.h>
#include <backplane.h>
#include <stdio.h>

struct pair {
	int left;
	double right;
};

process spec echo()
{
	trans int twice(int n);
};

process spec server(int base)
{
	trans struct pair add(struct pair p);
	trans int where(void);
	async trans note(int n);
	trans int notes(void);
	trans int relay(process echo to, int n);
	trans int through(trans int (*to)(int), int n);
	trans int never(void);
	trans void nothing(void);
};

process body echo()
{
	for (;;)
		select {
			accept twice(n) treturn 2 * n;
		or
			terminate;
		}
}

process body server(base)
{
	int last = 0;

	for (;;)
		select {
			accept add(p) treturn (struct pair){ p.left + base, p.right + base };
		or
			accept where() treturn bp_sbc();
		or
			accept note(n) { assert(n == ++last); }
		or
			accept notes() treturn last;
		or
			accept relay(to, n) treturn to.twice(n);
		or
			accept through(to, n) treturn (*to)(n);
		or
			accept nothing();
		or
			terminate;
		}
}

int main(void)
{
	int last = bp_sbcs() - 1;
	process server s = create server(10) processor(last) priority(3);
	process echo here = create echo(), there = create echo() processor(-1);

	struct pair sum = s.add((struct pair){ 1, 0.5 });
	printf("%d %g\n", sum.left, sum.right);
	assert(s.where() == last && c_processorid(s) == last && c_processorid(there) == last);
	s.nothing();

	for (int n = 1; n <= 5000; n++)
		s.note(n);
	printf("%d notes\n", s.notes());

	printf("%d %d\n", s.relay(here, 4), s.relay(there, 5));
	printf("%d %d\n", s.through(here.twice, 6), s.through(there.twice, 7));

	printf("%d %d\n", within 0.01 ? s.never() : -1, within 60 ? s.notes() : -1);
	assert(c_transcount(s.never) == 0);

	assert(c_active(s) && c_valid(s) && !c_completed(s) && c_getpriority(s) == 3);
	c_setpriority(s, 5);
	c_changepriority(s, -1);
	assert(c_getpriority(s) == 4);
	c_abort(s);
	assert(!c_valid(s) && c_processorid(s) == -1);
	printf("%d\n", within 60 ? s.notes() : -1);
	return 0;
}
