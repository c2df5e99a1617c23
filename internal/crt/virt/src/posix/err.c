/* <err.h>. */
#include "stream.h"
#include <err.h>
#include <string.h>

static void put_text(const char *text)
{
	while (*text)
		__bp_put(*text++, stderr);
}

/* Takes and releases the lock of stderr. */
static void report(int tells_errno, const char *format, va_list rest)
{
	const char *name = __bp_arguments[0] ? __bp_arguments[0] : "", *slash = strrchr(name, '/');
	int error = errno;

	__bp_stream_begin(stderr);
	put_text(slash ? slash + 1 : name);
	put_text(": ");
	if (format && __bp_allows(stderr, __SWR))
		__bp_print(stderr, format, rest);
	put_text(format && tells_errno ? ": " : "");
	put_text(tells_errno ? strerror(error) : "");
	put_text("\n");
	__bp_stream_end(stderr);
	errno = error;
}

#define REPORT(tells_errno, format) \
	va_list rest; \
	va_start(rest, format); \
	report(tells_errno, format, rest); \
	va_end(rest)

__attribute__((noreturn)) static void end(long status)
{
	__bp_exit((void *)status);
	__builtin_unreachable();
}

STANDARD void warn(const char *format, ...)
{
	REPORT(1, format);
}

STANDARD void warnx(const char *format, ...)
{
	REPORT(0, format);
}

STANDARD void vwarn(const char *format, va_list rest)
{
	report(1, format, rest);
}

STANDARD void vwarnx(const char *format, va_list rest)
{
	report(0, format, rest);
}

STANDARD void err(int status, const char *format, ...)
{
	REPORT(1, format);
	end(status);
}

STANDARD void errx(int status, const char *format, ...)
{
	REPORT(0, format);
	end(status);
}

STANDARD void verr(int status, const char *format, va_list rest)
{
	report(1, format, rest);
	end(status);
}

STANDARD void verrx(int status, const char *format, va_list rest)
{
	report(0, format, rest);
	end(status);
}
