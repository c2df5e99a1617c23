/* Sets of signals. */
#define _GNU_SOURCE
#include "signals.h"

STANDARD int sigemptyset(sigset_t *set)
{
	*set = 0;
	return 0;
}

STANDARD int sigfillset(sigset_t *set)
{
	*set = ALL_SIGNALS;
	return 0;
}

STANDARD int sigaddset(sigset_t *set, int number)
{
	if (!is_signal(number))
		return fail_with(EINVAL);
	*set |= only(number);
	return 0;
}

STANDARD int sigdelset(sigset_t *set, int number)
{
	if (!is_signal(number))
		return fail_with(EINVAL);
	*set &= ~only(number);
	return 0;
}

STANDARD int sigismember(const sigset_t *set, int number)
{
	return is_signal(number) ? (*set & only(number)) != 0 : fail_with(EINVAL);
}

STANDARD int sigisemptyset(const sigset_t *set)
{
	return (*set & ALL_SIGNALS) == 0;
}

STANDARD int sigandset(sigset_t *result, const sigset_t *a, const sigset_t *b)
{
	*result = *a & *b;
	return 0;
}

STANDARD int sigorset(sigset_t *result, const sigset_t *a, const sigset_t *b)
{
	*result = *a | *b;
	return 0;
}
