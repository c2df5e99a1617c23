/*
 * Send, receive and reply, as in <microkernel.h>. A sender offers its pid on the
 * receiver's channel. The message and the answer stay in the sender's entry, not
 * on its stack, so it may be aborted at any time.
 */
#include "micro.h"
#include <channels.h>
#include <limits.h>

static bp_channel inbox(struct __bp_micro *m)
{
	long none = 0;

	if (!__atomic_load_n(&m->inbox, __ATOMIC_ACQUIRE))
		SWAP_IF(&m->inbox, &none, bp_channel_new());
	return m->inbox;
}

int __bp_thoth_self(void)
{
	return __bp_micro_self()->pid;
}

/* These calls have no prototypes, so an address may come in the place of a pid. One on a stack is larger than any pid. */
static struct __bp_micro *partner(const char *caller, long pid)
{
	if ((pid = loose_word(pid)) > INT_MAX)
		__bp_failf("%s takes a pid, not its address", caller);
	return __bp_micro_of(pid);
}

long __bp_thoth_send(long pid, long message)
{
	struct __bp_micro *me = __bp_micro_self(), *to = partner("thoth_send", pid);

	if (!to || __bp_call3(__BP_OP_STATUS, to->task, 0, 0).__a0 != __BP_LIFE_ACTIVE)
		__bp_failf("thoth_send to %ld, which is no process or has finished", loose_word(pid));
	if (to == me)
		fail("a process cannot thoth_send to itself");
	bp_task receiver = to->task;
	me->word = loose_word(message);
	__bp_explain("send", "waits for {peer} to receive its message", NULL, receiver);
	bp_send(inbox(to), me->pid);
	__bp_explain("reply", "waits for {peer} to reply to its message", NULL, receiver);
	__bp_acquire(&me->answered);
	__bp_explain(NULL, NULL, NULL, 0);
	return me->word;
}

long __bp_thoth_receive(int *sender)
{
	struct __bp_micro *from;

	if ((unsigned long)sender <= INT_MAX && !__bp_is_global_or_heap(sender, sizeof *sender))
		fail("thoth_receive takes the address of an int");
	__bp_explain("receive", "waits for any task to send it a message", NULL, 0);
	do
		*sender = bp_receive(inbox(__bp_micro_self()));
	while (!(from = __bp_micro_of(*sender))); /* it was aborted and absorbed meanwhile */
	__bp_explain(NULL, NULL, NULL, 0);
	long message = from->word;
	__atomic_store_n(&from->received, 1, __ATOMIC_RELEASE);
	return message;
}

int __bp_thoth_reply(long sender, long answer)
{
	struct __bp_micro *to = partner("thoth_reply", sender);
	int received = 1, result = -1;

	defer_abort();
	if (to && SWAP_IF(&to->received, &received, 0)) {
		to->word = loose_word(answer);
		__bp_release(&to->answered);
		result = 0;
	}
	allow_abort();
	return result;
}
