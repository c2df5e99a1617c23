/* The ways a program ends. */
#include "runtime.h"
#include <stdlib.h>
#include <unistd.h>

extern void (*const __fini_array_start[])(void), (*const __fini_array_end[])(void);

void *__dso_handle;

/* A list, where picolibc has 32 places: each C++ global with a destructor takes one. */
static struct handler {
	struct handler *next;
	void (*function)(void *);
	void *argument;
} *handlers;

int __cxa_atexit(void (*function)(void *), void *argument, void *module)
{
	struct handler *h = malloc(sizeof *h);

	(void)module;
	if (!h)
		return -1;
	*h = (struct handler){ __atomic_load_n(&handlers, __ATOMIC_RELAXED), function, argument };
	while (!SWAP_IF(&handlers, &h->next, h))
		;
	return 0;
}

STANDARD int atexit(void (*function)(void))
{
	return __cxa_atexit((void (*)(void *))function, NULL, NULL);
}

__attribute__((noreturn)) static void halt(long status)
{
	__bp_call3(__BP_OP_EXIT, status, 0, 0);
	__builtin_unreachable();
}

/* The first task to get here runs the handlers; any other waits for the end. */
__attribute__((noreturn)) long __bp_exit(void *status)
{
	static struct mutex exiting;
	static void (*const *fini)(void) = __fini_array_end;
	struct handler *h;

	__bp_gate = __bp_self->__gate; /* a debugger may have killed main before it began */
	__bp_mutex_lock(&exiting);
	while ((h = __atomic_load_n(&handlers, __ATOMIC_ACQUIRE)))
		if (SWAP_IF(&handlers, &h, h->next))
			h->function(h->argument);
	while (fini != __fini_array_start)
		(*--fini)();
	shield(); /* for good: an abort while the files are written must not undo the exit */
	if (__bp_flush_all() != 0)
		fail("what was still buffered for an open file could not be written");
	halt((long)status);
}

STANDARD void exit(int status)
{
	__bp_exit((void *)(long)status);
}

STANDARD void _exit(int status)
{
	halt(status);
}

void (*__bp_catch)(long error);

void __bp_fail(long error, long a, long b, long c)
{
	offer_error(error);
	__bp_call6(__BP_OP_FAIL, error, a, b, c, 0, 0);
	__builtin_trap(); /* keeps the return address inside this function, for gdb to unwind from */
}

STANDARD void abort(void)
{
	fail("abort was called");
}
