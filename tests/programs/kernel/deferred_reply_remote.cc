/* A server spins just after an accept, and no time slice ends. Whatever another SBC then
 * does to the caller or the server, the rendezvous counts as over.
 * backplane: flags --slice 1000s
 * backplane: sbcs 2,4 */
#include <backplane.h>
#include <stdio.h>

process spec server() { trans int ask(); };
process spec caller(process server s);

static _Atomic int replied, answer, stop;

process body server()
{
	accept ask() { treturn 42; }
	for (replied = 1; !stop;)
		;
}

process body caller(s) { answer = s.ask(); }

static process server s;
static process caller c;

static void begin(void)
{
	replied = answer = stop = 0;
	s = create server() processor(1);
	c = create caller(s) processor(1);
	while (!replied)
		;
}

static void end(const char *what)
{
	while (c_active(c))
		;
	printf("%s: %d\n", what, answer);
	for (stop = 1; c_active(s);)
		;
}

int main(void)
{
	begin();
	c_abort(c);
	end("caller aborted");

	begin();
	c_setpriority(c, 1);
	end("caller raised");

	begin();
	c_setpriority(s, -1);
	end("server lowered");

	begin();
	c_abort(s);
	end("server aborted");
}
