/* <sys/resource.h>. */
#include "clock.h"
#include "descriptor.h"
#include "signals.h"
#include <sys/resource.h>

FOLLOWS_POSIX;

STANDARD int getrusage(int who, struct rusage *usage)
{
	long used = 0;

	if (who == RUSAGE_SELF)
		used = __bp_read_clock(CLOCK_PROCESS_CPUTIME_ID);
	else if (who == RUSAGE_THREAD)
		used = __bp_read_clock(CLOCK_THREAD_CPUTIME_ID);
	else if (who != RUSAGE_CHILDREN)
		return fail_with(EINVAL);
	*usage = (struct rusage){ .ru_utime = timeval_of(used) };
	return 0;
}

/* Returns -1 for an unknown resource. */
static long limit_of(int resource)
{
	switch (resource) {
	case RLIMIT_CPU:
	case RLIMIT_FSIZE:
	case RLIMIT_AS:
		return RLIM_INFINITY;
	case RLIMIT_DATA:
		return __BP_PROGRAM_END - __BP_PROGRAM_BASE;
	case RLIMIT_STACK:
		return __bp_call3(__BP_OP_STACK_SIZE, 0, 0, 0).__a1;
	case RLIMIT_CORE:
		return 0;
	case RLIMIT_NOFILE:
		return DESCRIPTORS;
	}
	return -1;
}

STANDARD int getrlimit(int resource, struct rlimit *out)
{
	long limit = limit_of(resource);

	if (limit < 0)
		return fail_with(EINVAL);
	*out = (struct rlimit){ limit, limit };
	return 0;
}

/* The limits are fixed when the machine boots. */
STANDARD int setrlimit(int resource, const struct rlimit *wanted)
{
	long limit = limit_of(resource);

	if (limit < 0 || wanted->rlim_cur > wanted->rlim_max)
		return fail_with(EINVAL);
	return wanted->rlim_cur == (rlim_t)limit && wanted->rlim_max == (rlim_t)limit ? 0 : fail_with(EPERM);
}
