/* The wait of a destroyer for an object's last users; see pthreads.h. */
#include "pthreads.h"

static bp_event departures; /* of all objects, since one may be gone as soon as its count is 0 */

void __bp_wake_destroyers(void)
{
	bp_event_wake(&departures);
}

void __bp_await_users(unsigned *users, const void *object)
{
	struct wait w = { BP_FOREVER, 0, "destroy", "waits for other threads to leave {object}, which it is destroying", object, 0 };

	for (;;) {
		unsigned long seen = bp_event_count(&departures);
		if (!(__atomic_fetch_or(users, BEING_DESTROYED, __ATOMIC_ACQ_REL) & ~BEING_DESTROYED))
			break;
		await_event(&w, &departures, seen);
	}
	*users = 0;
}
