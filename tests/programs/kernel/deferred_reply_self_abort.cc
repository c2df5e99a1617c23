/* A server that aborts itself just after an accept has still answered its caller. */
#include <stdio.h>

process spec server() { trans int ask(); };

process body server()
{
	accept ask() { treturn 42; }
	c_abort(c_mypid());
	puts("it lives on");
}

int main(void)
{
	process server s = create server() processor(0);

	printf("%d\n", s.ask());
}
