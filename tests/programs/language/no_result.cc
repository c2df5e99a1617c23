/*
 * A transaction that is left without a value gives zero.
 * backplane: stderr warning: the accept of 'number' can end here without a treturn
 */
#include <stdio.h>

struct point { long x, y, z; };
process spec lazy() { trans int number(int); trans double real(); trans struct point point(); trans char *text(); };

process body lazy()
{
	for (int i = 0; i < 2; i++)
		accept number(n) { if (n) treturn n; }
	accept real() { treturn; }
	accept point();
	accept text() { return; }
}

int main(void)
{
	process lazy l = create lazy();
	for (int n = 77; n >= 0; n -= 77)
		printf("%d\n", l.number(n));
	printf("%g\n", l.real());
	struct point p = l.point();
	printf("%ld %ld %ld\n", p.x, p.y, p.z);
	printf("%d\n", l.text() == NULL);
}
