/*
 * The server is aborted while the call runs.
 * backplane: status 122
 * backplane: stderr call_server_aborted\.cc:14\b
 * backplane: stderr client
 * backplane: stderr server
 */
#include "parts/await.h"

_Atomic int accepted;
process spec server() { trans void ping(); };
process spec client(process server);
process body server() { accept ping() { accepted = 1; delay 1000; } }
process body client(s) { s.ping(); puts("returned"); } /* here */

int main(void)
{
	process server s = create server();
	create client(s);
	AWAIT(accepted);
	c_abort(s);
}
