/* What the files about signals share. docs/signals.md has the rules. */
#ifndef SIGNALS_H
#define SIGNALS_H

#include "thread.h"
#include <errno.h>
#include <signal.h>

enum { OWN_PID = 1, MAX_QUEUED_SIGNALS = 4096 };

#define ALL_SIGNALS (~1UL)

static inline int is_signal(int number)
{
	return number > 0 && number < NSIG;
}

static inline sigset_t only(int number)
{
	return 1UL << number;
}

#define UNCATCHABLE (only(SIGKILL) | only(SIGSTOP))
#define IGNORED_BY_DEFAULT (only(SIGCHLD) | only(SIGCONT) | only(SIGURG) | only(SIGWINCH))

/* The program is its own process group, and the only process. */
static inline int names_the_program(pid_t pid)
{
	return pid >= -OWN_PID && pid <= OWN_PID;
}

/* Turns an error number, or 0, into the result of a call that sets errno. */
static inline int fail_with(int error)
{
	if (!error)
		return 0;
	errno = error;
	return -1;
}

/*
 * signal, raise, kill and abort as POSIX has them; raise and kill return an error number. It is linked only into
 * a program that uses a file with FOLLOWS_POSIX, such as posix/deliver.c. Any other has those of signal.c.
 */
extern const struct posix_signals {
	_sig_func_ptr (*signal)(int, _sig_func_ptr);
	int (*raise)(int);
	int (*kill)(int);
	void (*raise_abort)(void);
} __bp_posix_signals;

#define FOLLOWS_POSIX __asm__(".globl __bp_posix_signals")

/* Sends the caller a signal, in either kind of program. A POSIX program's handler runs once alerts are let in. */
void __bp_raise(int number);

/* Takes the lock of the signals. Replaces the caller's mask, and returns the old one. */
sigset_t __bp_swap_signal_mask(sigset_t);

#endif
