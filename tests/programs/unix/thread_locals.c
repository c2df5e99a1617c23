/* errno, __thread variables and the rounding mode are each task's own, and new in each.
 * backplane: board unix
 * backplane: sbcs 1,4
 * backplane: flags --slice 100us
 */
#include "check.h"
#include <ctype.h>
#include <fenv.h>

enum { TASKS = 4 };

static __thread volatile long given = 42, zero;
static volatile long turn;

static long take_turns(void *argument)
{
	static const int modes[TASKS] = { FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO, FE_TONEAREST };
	long me = (long)argument;

	assert(given == 42 && zero == 0 && errno == 0 && fegetround() == FE_TONEAREST && toupper('a' + me) == 'A' + me);
	given = zero = errno = me + 1;
	fesetround(modes[me]);
	for (int round = 0; round < 4; round++) {
		while (turn % TASKS != me)
			if (round % 2)
				bp_yield();
		assert(given == me + 1 && zero == me + 1 && *(volatile int *)&errno == me + 1 && fegetround() == modes[me]);
		turn++;
	}
	return 0;
}

int main(void)
{
	for (int generation = 0; generation < 3; generation++) {
		bp_task tasks[TASKS];

		for (long i = 0; i < TASKS; i++)
			tasks[i] = bp_spawn(take_turns, (void *)i, i / 2, 0);
		for (int i = 0; i < TASKS; i++)
			bp_join(tasks[i]);
	}
	assert(given == 42 && zero == 0);
}
