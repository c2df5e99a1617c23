/*
 * The checks of a conformance program. Each program here is plain C that prints nothing and
 * ends with status 0. It runs on the SBCs, and on the host with gcc and glibc alone.
 * A check that cannot hold there stands under #ifndef __GLIBC__, with the reason.
 *
 * On the host it may run as root. So it names only files beneath its current folder, which is
 * new and empty, and signals only itself.
 */
#ifndef CHECK_H
#define CHECK_H

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

static inline void check_equal(const char *file, int line, const char *text, long got, long want)
{
	if (got == want)
		return;
	fprintf(stderr, "%s:%d: %s is %ld, not %ld (errno is %d)\n", file, line, text, got, want, errno);
	_Exit(1);
}

/* The first check that fails ends the program, in whichever thread. Each argument is evaluated once. */
#define EQUAL(expression, want) check_equal(__FILE__, __LINE__, #expression, (long)(expression), (long)(want))
#define CHECK(...) check_equal(__FILE__, __LINE__, #__VA_ARGS__, !!(__VA_ARGS__), 1)

/* The call returns 0. */
#define OK(call) check_equal(__FILE__, __LINE__, #call, (long)(call), 0)

/* The call returns -1 and sets errno. */
#define FAILS(call, error) \
	(errno = 0, check_equal(__FILE__, __LINE__, #call, (long)(call), -1), \
	 check_equal(__FILE__, __LINE__, "errno after " #call, errno, (error)))

#endif
