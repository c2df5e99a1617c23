/* The ways a program ends. */
#include "system.h"
#include <stdlib.h>
#include <unistd.h>

extern void (*const __fini_array_start[])(void), (*const __fini_array_end[])(void);

void *__dso_handle;

/* Lists, where picolibc has 32 places: each C++ global with a destructor takes one. */
static struct handler {
	struct handler *next;
	void (*function)(void *);
	void (*function_of_status)(int, void *); /* instead, for on_exit */
	void *argument;
} *handlers, *quick_handlers;

static int add_handler(struct handler **list, struct handler handler)
{
	struct handler *h = malloc(sizeof *h);

	if (!h)
		return -1;
	*h = handler;
	__BP_CHECKED(__bp_check_release(h));
	while (!SWAP_IF(list, &h->next, h))
		;
	return 0;
}

/* Takes a lock and never releases it: the first task to get here runs the handlers, and any other waits for the end. */
static void run_handlers(struct handler **list, int status)
{
	static struct mutex exiting;
	static struct handler *volatile done; /* keeps them reachable, so that they are not listed as leaks */
	struct handler *h;

	__bp_mutex_lock(&exiting);
	while ((h = __atomic_load_n(list, __ATOMIC_ACQUIRE))) {
		if (!SWAP_IF(list, &h, h->next))
			continue;
		h->next = done;
		done = h;
		__BP_CHECKED(__bp_check_acquire(h));
		if (h->function_of_status)
			h->function_of_status(status, h->argument);
		else
			h->function(h->argument);
	}
}

int __cxa_atexit(void (*function)(void *), void *argument, void *module)
{
	(void)module;
	return add_handler(&handlers, (struct handler){ .function = function, .argument = argument });
}

STANDARD int atexit(void (*function)(void))
{
	return __cxa_atexit((void (*)(void *))function, NULL, NULL);
}

STANDARD int on_exit(void (*function)(int, void *), void *argument)
{
	return add_handler(&handlers, (struct handler){ .function_of_status = function, .argument = argument });
}

STANDARD int at_quick_exit(void (*function)(void))
{
	return add_handler(&quick_handlers, (struct handler){ .function = (void (*)(void *))function });
}

__attribute__((noreturn)) static void halt(long status)
{
	__bp_call3(__BP_OP_EXIT, status, 0, 0);
	__builtin_unreachable();
}

__attribute__((noreturn)) long __bp_exit(void *status)
{
	static void (*const *fini)(void) = __fini_array_end;

	__bp_gate = __bp_self->__gate; /* a debugger may have killed main before it began */
	run_handlers(&handlers, (long)status);
	while (fini != __fini_array_start)
		(*--fini)();
	defer_abort(); /* never allowed again: an abort while the files are written must not undo the exit */
	if (__bp_flush_all() != 0)
		fail("what was still buffered for an open file could not be written");
	__bp_call3(__BP_OP_EXIT, (long)status, 1, 0);
	__builtin_unreachable();
}

STANDARD void exit(int status)
{
	__bp_exit((void *)(long)status);
}

STANDARD void quick_exit(int status)
{
	run_handlers(&quick_handlers, status);
	halt(status);
}

STANDARD void _Exit(int status)
{
	halt(status);
}

STANDARD void _exit(int status)
{
	halt(status);
}
