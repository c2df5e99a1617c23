/* The one wait, and the one wake-up, that POSIX's calls use; see thread.h. */
#include "await.h"

int (*__bp_run_alerts)(void);
void (*__bp_test_cancel)(void);

struct __bp_result __bp_await(const struct wait *w, long op, long object, long argument)
{
	return await_inline(w, op, object, argument);
}

struct __bp_result __bp_wake_some(bp_event *event, unsigned long delta, unsigned long limit)
{
	return wake_some_inline(event, delta, limit);
}
