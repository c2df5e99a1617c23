/* A fault just after an accept is the server's, and is reported at its own line.
 * backplane: flags --slice 1000s
 * backplane: status 122
 * backplane: stderr \Abackplane: fault in server \(pid 2\) on SBC 0: null pointer
 * backplane: stderr ^    at deferred_reply_fault.cc:13 in */
#include <stddef.h>

process spec server(volatile int *null) { trans void ask(); };

process body server(null)
{
	accept ask();
	*null = 1;
}

int main(void)
{
	process server s = create server(NULL) processor(0);

	s.ask();
}
