// The libraries of CC++: monitors and asynchronous channels. docs/ccxx.md describes them.
#ifndef CCXX_H
#define CCXX_H
#ifndef __cplusplus
#error "<ccxx.h> is for C++: give the file the suffix .cpp"
#endif

#include <bp/abi.h>

extern "C" {
void __bp_monitor_enter(struct __bp_lock *);
void __bp_monitor_leave(struct __bp_lock *);
void __bp_monitor_wait(struct __bp_lock *, struct __bp_event *);
bool __bp_monitor_signal(struct __bp_lock *, struct __bp_event *);

struct __bp_mailbox {
	struct __bp_lock __turn; // a monitor, in which the oldest receiver waits
	struct __bp_message_queue __letters;
	long __spare[3]; // objects that are already built give a mailbox this size
};
void __bp_mailbox_send(struct __bp_mailbox *, void *__message);
void *__bp_mailbox_receive(struct __bp_mailbox *);
bool __bp_mailbox_empty(struct __bp_mailbox *);
}

// The base of a class that one task at a time may be in. Each of its functions
// begins with enter() and ends with leave(). Tasks get in first come, first served.
class Monitor {
	mutable struct __bp_lock __lock = {};

protected:
	class Condition {
		friend class Monitor;
		mutable struct __bp_event __waiters = {};

	public:
		Condition() = default;
		Condition(const Condition &) = delete;
		void operator=(const Condition &) = delete;
	};

	Monitor() = default;
	Monitor(const Monitor &) = delete;
	void operator=(const Monitor &) = delete;

	void enter() const { __bp_monitor_enter(&__lock); }
	void leave() const { __bp_monitor_leave(&__lock); }
	// Leaves, waits for a signal, and enters again.
	void wait(const Condition &__c) const { __bp_monitor_wait(&__lock, &__c.__waiters); }
	// Puts the oldest waiter in line to enter, and says whether there was one. The caller stays inside.
	bool signal(const Condition &__c) const { return __bp_monitor_signal(&__lock, &__c.__waiters); }
};

// A queue without a bound, for any number of senders and receivers. The kth receive to begin gets the kth message.
template <class _Message> class AChannel {
	struct __bp_mailbox __box = {};

public:
	AChannel() = default;
	AChannel(const AChannel &) = delete;
	void operator=(const AChannel &) = delete;
	~AChannel()
	{
		while (!__bp_mailbox_empty(&__box))
			delete blockingReceive();
	}

	void nonblockingSend(const _Message &__m) { __bp_mailbox_send(&__box, new _Message(__m)); }
	void nonblockingSend(_Message &&__m) { __bp_mailbox_send(&__box, new _Message(static_cast<_Message &&>(__m))); }
	// The caller deletes the message.
	_Message *blockingReceive() { return static_cast<_Message *>(__bp_mailbox_receive(&__box)); }
};

#endif
