package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// lockQueue takes all of a queue's guards, of which one is held.
func (k *Kernel) lockQueue(id abi.QueueID) bool { return k.lockAlso(k.queue(id).Guards) }

// lockHintedQueue returns the queue of those who wait in a state for the object at addr, or 0 if
// there are none, and takes its guards. The hint comes from the program's memory, so it may
// be wrong. The lock of the SBC that it names is held.
func (k *Kernel) lockHintedQueue(addr abi.Addr, hint abi.QueueID, state abi.State) (id abi.QueueID, locked bool) {
	if q := k.queue(hint); q.Addr != addr || q.State != state {
		return 0, true
	}
	return hint, k.lockQueue(hint)
}

// nextQueue is the one that newQueue will return.
func (k *Kernel) nextQueue() abi.QueueID {
	if k.me.FreeQueues != 0 {
		return k.me.FreeQueues
	}
	return k.firstQueue + abi.QueueID(k.me.UsedQueues) + 1
}

// newQueue cannot fail: every queue has a waiter, and each SBC has as many queues as there are tasks.
func (k *Kernel) newQueue(addr abi.Addr, state abi.State) abi.QueueID {
	id := k.nextQueue()
	q := k.queue(id)
	if k.me.FreeQueues == 0 {
		k.me.UsedQueues++
	}
	k.me.FreeQueues = q.Next
	q.Guards, q.Addr, q.State, q.Tickets = k.own, addr, state, 0
	return id
}

func freeQueue(home *abi.SBC, id abi.QueueID, q *abi.Queue) {
	q.Addr, q.Waiters, q.Lone, q.Next, home.FreeQueues = 0, 0, false, home.FreeQueues, id
}

// joinQueue blocks t, the task that has just called the kernel, on a queue.
func (k *Kernel) joinQueue(t *abi.Task, id abi.QueueID, timeout int64) {
	k.block(t, k.queue(id).State)
	k.addWaiter(t, id)
	k.setTimer(t, k.after(timeout))
}

func (k *Kernel) addWaiter(t *abi.Task, id abi.QueueID) {
	q := k.queue(id)
	q.Guards |= abi.Only(t.SBC)
	t.Queue, q.Lone = id, false
	k.insert(&q.Waiters, t)
}

// leaveQueue takes t off its queue, and takes back the priority that it lent.
func (k *Kernel) leaveQueue(t *abi.Task) {
	q := k.queue(t.Queue)
	holder := q.Holder
	k.remove(&q.Waiters, t)
	t.State = abi.Sleeping // on no list, in case a cycle of waits leads updatePriority back here
	if q.Waiters == 0 {
		if holder != 0 {
			k.setHolder(t.Queue, 0)
		}
		freeQueue(k.sbc(t.Queue.SBC()), t.Queue, q)
	}
	if holder != 0 {
		k.updatePriority(k.task(holder))
	}
}

// wakeQueue wakes all the waiters of a queue, which may be 0.
func (k *Kernel) wakeQueue(id abi.QueueID, result abi.Error) {
	for id != 0 && k.queue(id).Waiters != 0 {
		k.wake(k.task(k.queue(id).Waiters), result)
	}
}
