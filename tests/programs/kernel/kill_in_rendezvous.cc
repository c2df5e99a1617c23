/* A killed caller ends with its rendezvous, although it would never get its SBC again. */
#include <backplane.h>
#include <stdio.h>

process spec server() { trans void hold(), release(); };

static process server held;
static bp_event accepted;
static _Atomic int over;

process body server()
{
	accept hold() {
		bp_event_wake(&accepted);
		accept release();
	}
}

static long caller(void *unused) { held.hold(); return 0; }
static long hog(void *unused) { while (!over); return 0; }

int main(void)
{
	c_setpriority(c_mypid(), 2);
	held = create server() priority(2);
	bp_task victim = bp_spawn(caller, 0, 1, 0);
	bp_event_wait(&accepted, 0, BP_FOREVER);
	bp_task busy = bp_spawn(hog, 0, 1, 1);
	bp_kill(victim);
	held.release();
	printf("%ld\n", bp_join(victim));
	over = 1;
	return bp_join(busy);
}
