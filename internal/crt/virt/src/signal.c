/*
 * ISO C's signals, which a task can only raise for itself, unless the program has POSIX's.
 * Also the host's processes, of which a program is shown none.
 */
#include "signals.h"
#include <stdlib.h>
#include <unistd.h>

#pragma weak __bp_posix_signals
static const struct posix_signals *const posix = &__bp_posix_signals;

typedef void (*handler)(int);

static __thread handler handlers[NSIG];

/* Calls the signal's handler, which is then forgotten. Returns whether the signal was handled or ignored. */
static int deliver(int number)
{
	handler h = handlers[number];

	if (h != SIG_DFL && h != SIG_IGN) {
		handlers[number] = SIG_DFL;
		h(number);
	}
	return h != SIG_DFL;
}

/* Is deliver, once signal has been called. The linker leaves the handlers out of a program that never calls it. */
static int (*delivery)(int);

static int handled(int number)
{
	int (*f)(int) = __atomic_load_n(&delivery, __ATOMIC_RELAXED);

	return f && f(number);
}

STANDARD handler signal(int number, handler h)
{
	if (posix)
		return posix->signal(number, h);
	if (!is_signal(number) || (UNCATCHABLE & only(number))) {
		errno = EINVAL;
		return SIG_ERR;
	}
	__atomic_store_n(&delivery, deliver, __ATOMIC_RELAXED);
	handler old = handlers[number];
	handlers[number] = h;
	return old;
}

/* Returns an error number. */
static int send_to_self(int number)
{
	if (posix)
		return posix->raise(number);
	if (number && !is_signal(number))
		return EINVAL;
	if (number && !handled(number) && !(IGNORED_BY_DEFAULT & only(number)))
		fail("a signal with no handler was raised");
	return 0;
}

void __bp_raise(int number)
{
	send_to_self(number);
}

STANDARD int raise(int number)
{
	return fail_with(send_to_self(number));
}

STANDARD void abort(void)
{
	if (posix)
		posix->raise_abort();
	else
		handled(SIGABRT);
	fail("abort was called");
}

STANDARD pid_t getpid(void)
{
	return OWN_PID;
}

STANDARD int kill(pid_t pid, int number)
{
	return fail_with(!names_the_program(pid) ? ESRCH : posix ? posix->kill(number) : send_to_self(number));
}

/* There is no command processor, which a null command asks about. */
STANDARD int system(const char *command)
{
	if (!command)
		return 0;
	errno = ENOSYS;
	return -1;
}
