/* The state of POSIX's signals. One lock guards it all, and every thread's mask. It is taken before a thread's guard. */
#ifndef DELIVER_H
#define DELIVER_H

#include "signals.h"

/* A signal that has been sent and not yet taken. */
struct pending {
	struct pending *next;
	struct pending **list; /* that it is on, or null */
	siginfo_t info;
	bp_task preferred; /* to main, if the signal is for the program */
	/* If this is set, the signal is a timer's and not on the heap. It is called when the signal leaves its list. */
	void (*taken)(struct pending *);
};

/* What signals need of a task besides its struct thread. */
struct receiver {
	bp_task task;
	struct pending *pending;
	sigset_t awaited; /* in sigwait */
	bp_event arrival; /* of one of those */
	char enlisted;    /* it has made a call about signals */
	char suspended;   /* in sigsuspend, after which it is to have mask_after */
	sigset_t mask_after;
	stack_t alternate; /* none if its size is 0 */
};

extern struct mutex __bp_signal_lock;
extern struct sigaction __bp_actions[NSIG];

static inline void lock_signals(void)
{
	defer_abort();
	__bp_mutex_lock(&__bp_signal_lock);
}

static inline void unlock_signals(void)
{
	__bp_mutex_unlock(&__bp_signal_lock);
	allow_abort();
}

/* The caller of these holds the lock. */

/* The caller's own record. From now on it may be chosen for the program's signals. */
struct receiver *__bp_enlist(void);

/* The caller, if it is to be preferred to main for the signals that it causes; otherwise 0. */
bp_task __bp_preferred_receiver(void);

/* Sends a timer's signal to the program. Returns whether it is fatal. */
int __bp_post_signal(struct pending *, bp_task preferred);
void __bp_withdraw_signal(struct pending *);

/* The signals that are pending for the program or for the caller. */
sigset_t __bp_pending_signals(void);

/* Takes the first of those that is in a set. Returns its number, or 0. */
int __bp_take_signal(sigset_t, siginfo_t *);

/* Finds a thread for each signal of a set that is pending for the program. */
void __bp_offer_signals(sigset_t);

void __bp_set_signal_mask(sigset_t);

/* Releases the lock, and runs the handlers of the caller's unblocked signals: now, or once it lets alerts in. */
void __bp_unlock_and_deliver(void);

/* These take the lock, and return an error number. */

/* Sends a signal to a thread, or with 0 to the program. */
int __bp_send_signal(const siginfo_t *, bp_task thread, bp_task preferred);
int __bp_change_signal_mask(int how, const sigset_t *, sigset_t *old);
int __bp_change_action(int number, const struct sigaction *, struct sigaction *old);

/* handler.c */
void __bp_call_handler(const struct sigaction *, siginfo_t *, sigset_t *mask_after, const stack_t *alternate);
int __bp_is_on_stack(const stack_t *);
void __bp_die_of(int number) __attribute__((noreturn));
const char *__bp_wait_for_signal_text(sigset_t);

#endif
