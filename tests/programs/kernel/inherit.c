/* Priority passes along a chain of locks and across SBCs. Without that, the hog
 * would keep the first holder from its SBC for ever. */
#include <backplane.h>
#include <stdio.h>

static bp_lock a, b;
static bp_event step;
static _Atomic int hogging, done;

static long first_holder(void *arg)
{
	bp_lock_get(&a, BP_FOREVER);
	bp_event_wake(&step);
	bp_event_wait(&step, 1, BP_FOREVER);
	while (!hogging)
		;
	bp_lock_release(&a);
	return 0;
}

static long second_holder(void *arg)
{
	bp_lock_get(&b, BP_FOREVER);
	bp_event_wake(&step);
	bp_lock_get(&a, BP_FOREVER);
	bp_lock_release(&b);
	bp_lock_release(&a);
	return 0;
}

static long hog(void *arg)
{
	for (hogging = 1; !done;)
		;
	return 0;
}

static long urgent(void *arg)
{
	bp_spawn(first_holder, NULL, 1, -9);
	bp_event_wait(&step, 0, BP_FOREVER);
	bp_spawn(second_holder, NULL, 2, -8);
	bp_event_wait(&step, 1, BP_FOREVER);
	bp_spawn(hog, NULL, 1, 5);
	while (!hogging)
		bp_sleep(100000);
	long result = bp_lock_get(&b, BP_FOREVER);
	done = 1;
	return result;
}

int main(void)
{
	printf("%ld\n", bp_join(bp_spawn(urgent, NULL, 0, 9)));
}
