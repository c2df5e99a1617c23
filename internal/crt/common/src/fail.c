/* Run-time errors. */
#include "runtime.h"
#include <stdarg.h>
#include <stdio.h>

void (*__bp_ada_raise_error)(long error);

void __bp_fail(long error, long a, long b, long c)
{
	raise_in_ada(error);
	__bp_call6(__BP_OP_FAIL, error, a, b, c, 0, 0);
	__builtin_trap(); /* keeps the return address inside this function, for gdb to unwind from */
}

void __bp_failf(const char *format, ...)
{
	char message[200];
	va_list args;

	va_start(args, format);
	vsnprintf(message, sizeof message, format, args);
	va_end(args);
	fail(message);
}
