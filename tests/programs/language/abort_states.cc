/* c_abort ends a process in any state, on any SBC. */
#include "parts/await.h"

process spec deaf() { trans void ping(); };
process spec victim(int how, process deaf, _Atomic int *ready) { trans void ping(int); };
process body deaf() { delay 1e9; }

process body victim(how, d, ready)
{
	*ready = 1;
	switch (how) {
	case 0: for (;;) ;
	case 1: delay 1e9; break;
	case 2: accept ping(n); break;
	case 3: accept ping(n) suchthat (n); break;
	case 4: select { accept ping(n); or delay 1e9; } break;
	case 5: select { accept ping(n); or terminate; } break;
	case 6: d.ping(); break;
	case 7: within 1e9 ? d.ping() : 0; break;
	case 8: create deaf(); c_wait(); break;
	}
	printf("victim %d went on\n", how);
}

int main(void)
{
	process deaf d = create deaf();
	for (int how = 0; how <= 8; how++)
		for (int sbc = 0; sbc < 2; sbc++) {
			_Atomic int ready = 0;
			process victim v = create victim(how, d, &ready) processor(sbc);
			AWAIT(ready);
			delay 0.002;
			c_abort(v);
			AWAIT(c_invalid(v));
		}
	printf("%d calls left\n", c_transcount(d, ping));
	c_abort(d);
}
