/* Signals, which only a task itself can raise, and the host's processes, of which a program is shown none. */
#include "runtime.h"
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

typedef void (*handler)(int);

enum { SIGNALS = 32 };

static __thread handler handlers[SIGNALS];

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
	if (number <= 0 || number >= SIGNALS) {
		errno = EINVAL;
		return SIG_ERR;
	}
	__atomic_store_n(&delivery, deliver, __ATOMIC_RELAXED);
	handler old = handlers[number];
	handlers[number] = h;
	return old;
}

static int send_to_self(int number)
{
	if (number < 0 || number >= SIGNALS) {
		errno = EINVAL;
		return -1;
	}
	if (number != 0 && !handled(number))
		fail("a signal with no handler was raised");
	return 0;
}

STANDARD int raise(int number)
{
	return send_to_self(number);
}

STANDARD void abort(void)
{
	handled(SIGABRT);
	fail("abort was called");
}

enum { OWN_PID = 1 };

STANDARD pid_t getpid(void)
{
	return OWN_PID;
}

STANDARD int kill(pid_t pid, int number)
{
	if (pid == OWN_PID)
		return send_to_self(number);
	errno = ESRCH;
	return -1;
}

/* There is no command processor, which a null command asks about. */
STANDARD int system(const char *command)
{
	if (!command)
		return 0;
	errno = ENOSYS;
	return -1;
}
