// The parts of <ccxx.h> that are not inline. The kernel keeps the queues.
#include "runtime.h"
#include <ccxx.h>

// A kernel call on a monitor. A task that ends inside one has left it, so a dead owner is no error.
static long monitor_call(long op, bp_lock *monitor, bp_event *condition)
{
	long result = __bp_call3(op, (long)monitor, (long)condition, 0).__a0;

	if (result < 0 && result != __BP_ERR_OWNER_DIED)
		__bp_fail(result, (long)monitor, 0, 0);
	return result;
}

static void require_inside(bp_lock *monitor, const char *mistake)
{
	if ((__atomic_load_n(&monitor->__holder, __ATOMIC_RELAXED) & ~__BP_CONTENDED) != __bp_self->__self)
		fail(mistake);
}

// Takes the monitor's lock.
static inline void enter(bp_lock *monitor)
{
	unsigned long nobody = 0;

	if (!SWAP_IF(&monitor->__holder, &nobody, __bp_self->__self))
		monitor_call(__BP_OP_ENTER_MONITOR, monitor, nullptr);
}

// Takes the lock of one of the program's own monitors.
void __bp_monitor_enter(bp_lock *monitor)
{
	__BP_CHECKED(__bp_check_point(monitor));
	enter(monitor);
	__BP_CHECKED(__bp_check_order(monitor, &monitor->__queue, __BP_HELD_AS_LOCK, 1));
	__BP_CHECKED(__bp_check_locked(monitor, __BP_HELD_AS_LOCK));
}

// Releases the monitor's lock.
void __bp_monitor_leave(bp_lock *monitor)
{
	require_inside(monitor, "it called leave() of a monitor that it is not in");
	__BP_CHECKED(__bp_check_unlocking(monitor, __BP_HELD_AS_LOCK));
	bp_lock_release(monitor);
}

// Releases the monitor's lock, waits for a signal, and takes the lock again.
void __bp_monitor_wait(bp_lock *monitor, bp_event *condition)
{
	require_inside(monitor, "it called wait() of a monitor that it is not in");
	__BP_CHECKED(__bp_check_unlocking(monitor, __BP_HELD_AS_LOCK));
	monitor_call(__BP_OP_AWAIT_SIGNAL, monitor, condition);
	__BP_CHECKED(__bp_check_order(monitor, &monitor->__queue, __BP_HELD_AS_LOCK, 1));
	__BP_CHECKED(__bp_check_locked(monitor, __BP_HELD_AS_LOCK));
}

bool __bp_monitor_signal(bp_lock *monitor, bp_event *condition)
{
	require_inside(monitor, "it called signal() of a monitor that it is not in");
	return condition->__queue && monitor_call(__BP_OP_SIGNAL, monitor, condition);
}

struct envelope {
	void *link; // the kernel's
	void *message;
};

static long mailbox_call(long op, __bp_mailbox *box, envelope *sent)
{
	long result = __bp_call3(op, (long)&box->__letters, (long)sent, 0).__a0;

	if (result < 0)
		__bp_fail(result, (long)box, 0, 0);
	return result;
}

void __bp_mailbox_send(__bp_mailbox *box, void *message)
{
	mailbox_call(__BP_OP_ENQUEUE, box, new envelope{ nullptr, message });
}

bool __bp_mailbox_empty(__bp_mailbox *box)
{
	return !__atomic_load_n(&box->__letters.__first, __ATOMIC_ACQUIRE);
}

// Holds the lock __turn while it waits, so that receivers are served in the order of their arrival.
void *__bp_mailbox_receive(__bp_mailbox *box)
{
	envelope *oldest;

	__bp_explain("channel", "waits to receive from the channel {object}, behind {peer}", box, 0);
	enter(&box->__turn);
	__bp_explain("channel", "waits for any task to send on the channel {object}", box, 0);
	while (!(oldest = (envelope *)mailbox_call(__BP_OP_DEQUEUE, box, nullptr)))
		;
	__bp_explain(nullptr, nullptr, nullptr, 0);
	bp_lock_release(&box->__turn);

	void *message = oldest->message;
	delete oldest;
	return message;
}
