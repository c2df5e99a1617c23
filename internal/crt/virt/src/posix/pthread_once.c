/* Running a routine once. */
#include "pthreads.h"

enum { DONE = 1 }; /* no task has this handle */

static bp_event changes; /* of all controls, since waits are rare */

static void settle(pthread_once_t *control, pthread_once_t state)
{
	__BP_CHECKED(__bp_check_release(control));
	__atomic_store_n(control, state, __ATOMIC_RELEASE);
	bp_event_wake(&changes);
}

/* A routine that is cancelled counts as never begun. */
static void start_afresh(void *control)
{
	settle(control, PTHREAD_ONCE_INIT);
}

STANDARD int pthread_once(pthread_once_t *control, void (*routine)(void))
{
	while (__atomic_load_n(control, __ATOMIC_ACQUIRE) != DONE) {
		unsigned long seen = bp_event_count(&changes), runner = PTHREAD_ONCE_INIT;
		if (SWAP_IF(control, &runner, __bp_self->__self)) {
			__BP_CHECKED(__bp_check_acquire(control)); /* from a routine that was cancelled */
			pthread_cleanup_push(start_afresh, control);
			routine();
			pthread_cleanup_pop(0);
			settle(control, DONE);
		} else if (runner != DONE) {
			struct wait w = { BP_FOREVER, 0, "once", "waits for {peer} to finish the routine of the once control {object}", control, runner };
			await_event(&w, &changes, seen);
		}
	}
	__BP_CHECKED(__bp_check_acquire(control));
	return 0;
}
