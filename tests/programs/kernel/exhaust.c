/* Running out of stacks is a result that the program can handle.
 * backplane: flags --stack 64M
 * backplane: sbcs 2 */
#include <backplane.h>
#include <errno.h>
#include <stdio.h>

#ifdef __BP_UNIX__
#include <sys/resource.h>

/* Here it is the address space that runs out, and libraries take a varying part of that. */
static void limit_stacks(void)
{
	struct rlimit limit;

	getrlimit(RLIMIT_AS, &limit);
	limit.rlim_cur = 5L << 30;
	setrlimit(RLIMIT_AS, &limit);
}

enum { FEWEST = 60 };
#else
static void limit_stacks(void) {}
enum { FEWEST = 79 };
#endif

static long nothing(void *arg)
{
	return 1;
}

int main(void)
{
	bp_task tasks[100];
	int n = 0;

	limit_stacks();
	while ((tasks[n] = bp_spawn(nothing, NULL, BP_ANY_SBC, 0)))
		n++;
	printf("as many as fit %d, EAGAIN %d\n", FEWEST <= n && n <= 79, errno == EAGAIN);
	bp_join(tasks[0]);
	printf("%ld\n", bp_join(bp_spawn(nothing, NULL, BP_ANY_SBC, 0)));
}
