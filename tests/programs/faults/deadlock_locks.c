/* backplane: status 121
 * backplane: stderr main \(pid 1\) on SBC 0 waits for the lock right, which task other \(pid 2\) holds\n    at deadlock_locks.c:37 in main
 * backplane: stderr task other \(pid 2\) on SBC \d waits for the lock left, which main \(pid 1\) holds\n    at deadlock_locks.c:16 in other
 * backplane: stderr task joiner \(pid 3\) on SBC \d waits to join task other \(pid 2\)\n    at deadlock_locks.c:21 in joiner
 * backplane: stderr task waiter \(pid 4\) on SBC \d waits for any task to wake the event events(\[1\]|\+16)\n    at deadlock_locks.c:26 in waiter
 */
#include <backplane.h>

bp_lock left, right;
bp_event events[2];

static long other(void *arg)
{
	bp_lock_get(&right, BP_FOREVER);
	bp_event_wake(&events[0]);
	return bp_lock_get(&left, BP_FOREVER);
}

static long joiner(void *task)
{
	return bp_join((bp_task)task);
}

static long waiter(void *arg)
{
	return bp_event_wait(&events[1], 0, BP_FOREVER);
}

int main(void)
{
	bp_lock_get(&left, BP_FOREVER);
	bp_task task = bp_spawn(other, 0, 1, 0);

	bp_spawn(joiner, (void *)task, 2, 0);
	bp_spawn(waiter, 0, 3, 0);
	bp_event_wait(&events[0], 0, BP_FOREVER);
	bp_lock_get(&right, BP_FOREVER);
}
