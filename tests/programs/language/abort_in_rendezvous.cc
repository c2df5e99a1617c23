/* A caller that is aborted in mid-rendezvous lasts until that ends, and then runs no further. */
#include "parts/await.h"

_Atomic int accepted;
process spec server() { trans int hold(int *); trans void release(); };
process spec client(process server);

process body server()
{
	accept hold(local) {
		accepted = 1;
		accept release();
		printf("the caller's variable is %d\n", *local);
		treturn 1;
	}
}

process body client(s)
{
	int local = 42;
	s.hold(&local);
	puts("the caller went on");
}

int main(void)
{
	process server s = create server();
	process client c = create client(s);
	AWAIT(accepted);
	c_abort(c);
	delay 0.01;
	printf("%d\n", c_valid(c));
	s.release();
	c_wait();
	printf("%d\n", c_valid(c));
}
