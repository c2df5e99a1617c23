/* The program's own marks in a trace. */
#include "runtime.h"
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

/* It is out of line so that a run without a trace makes no large frame, and saves no registers. */
__attribute__((noinline)) static void record_mark(const char *format, va_list args)
{
	char text[__BP_MAX_MARK + 1];
	int saved = errno, size = vsnprintf(text, sizeof text, format, args);

	errno = saved;
	if (size > 0)
		__bp_call3(__BP_OP_MARK, (long)text, size, 0);
}

void bp_mark(const char *format, ...)
{
	if (!format)
		fail("bp_mark was given a null format");
	if (__bp_self && __BP_UNLIKELY(__bp_self->__traced)) { /* a thread of the host's own has no __bp_self */
		va_list args;

		va_start(args, format);
		record_mark(format, args);
		va_end(args);
	}
}
