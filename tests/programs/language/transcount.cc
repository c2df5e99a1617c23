/* c_transcount counts the calls that wait, not the one being served. */
#include "parts/await.h"

process spec desk() { trans void open(), other(); trans void serve(); };
process spec client(process desk);
process body client(d) { d.serve(); }

process body desk()
{
	accept open();
	for (int i = 0; i < 3; i++)
		accept serve() { printf("%d %d\n", c_transcount(c_mypid(), serve), c_count(serve)); }
}

int main(void)
{
	process desk d = create desk();
	process anytype any = d;
	printf("%d\n", c_transcount(d, serve));
	for (int i = 0; i < 3; i++)
		create client(d);
	AWAIT(c_transcount(d, serve) == 3);
	printf("%d %d %d\n", c_transcount(d, other), c_transcount(d.serve), c_transcount(any, serve));
	d.open();
	c_wait();
	printf("%d\n", c_transcount(d, serve));
}
