/* The lock beneath spin locks and most mutexes; see pthreads.h. */
#include "pthreads.h"

/* A waiter first watches the lock for a moment, in case its holder is running on another SBC. */
enum { SPINS = 400 };

/*
 * Takes the lock, or returns why not. A release leaves it free and wakes one waiter, who must compete
 * for it: handing it to a task that is not running would make every later taker wait in turn.
 */
int __bp_take_wordlock(bp_event *lock, long deadline, const char *state, const char *text)
{
	unsigned long *word = &lock->__count, mine = __bp_self->__self;
	int spins = __bp_self->__sbcs > 1 ? SPINS : 0, error = 0;

	hold_alerts(); /* or a waiter could be cancelled with the duty to wake the next */
	while (!error) {
		unsigned long seen = __atomic_load_n(word, __ATOMIC_RELAXED);
		if (!seen) {
			if (SWAP_IF(word, &seen, mine))
				break;
		} else if (deadline < 0) {
			error = refusal_to_wait(deadline);
		} else if (spins > 0) {
			spins--;
		} else if (seen & __BP_CONTENDED || SWAP_IF(word, &seen, seen | __BP_CONTENDED)) {
			/* The kernel blocks it only while the word is marked, and a marked word is released by the kernel. */
			struct wait w = { deadline, 0, state, text, lock, seen & ~__BP_CONTENDED };
			struct __bp_result r = __bp_await(&w, __BP_OP_WAIT, (long)lock, seen | __BP_CONTENDED);
			int others_wait = r.__a0 == 1 && r.__a1;
			mine = __bp_self->__self | (others_wait ? __BP_CONTENDED : 0);
			error = r.__a0 == __BP_ERR_TIMEOUT ? ETIMEDOUT : 0;
			__BP_CHECKED(__bp_check_point(lock)); /* another task may take the lock first */
		}
	}
	release_alerts();
	return error;
}

/* Releases the lock, whoever holds it. */
void __bp_release_wordlock(bp_event *lock)
{
	unsigned long seen = __atomic_load_n(&lock->__count, __ATOMIC_RELAXED);

	while (!(seen & __BP_CONTENDED))
		if (SWAP_IF(&lock->__count, &seen, 0))
			return;
	__bp_wake_some(lock, -seen, 1);
}
