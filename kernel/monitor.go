package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// A monitor is a lock, and a condition an event, whose waiters go on in the order in
// which they came. Their lists are still kept by priority, for inheritance, so each waiter holds a ticket.

// giveTicket marks the place of a task that has just joined a queue.
func (k *Kernel) giveTicket(t *abi.Task) {
	q := k.queue(t.Queue)
	q.Tickets++
	t.Ticket = q.Tickets
}

// nextInLine returns the waiter whose turn it is.
func (k *Kernel) nextInLine(q *abi.Queue) *abi.Task {
	next := k.task(q.Waiters)
	for t := k.task(next.Next); q.Tickets != 0 && t.ID != q.Waiters; t = k.task(t.Next) {
		if t.Ticket < next.Ticket {
			next = t
		}
	}
	return next
}

func (k *Kernel) enterMonitor(t *abi.Task, monitor abi.Addr) {
	if k.acquireLock(t, abi.TimedArgs{Object: monitor, Timeout: abi.Forever}); t.State == abi.AwaitingLock {
		k.giveTicket(t)
	}
}

// awaitSignal leaves the monitor and joins the condition's queue in one step, so no
// signal is lost. It takes the locks of both.
func (k *Kernel) awaitSignal(t *abi.Task, args abi.ConditionArgs) {
	l := k.heldLock(t, args.Monitor)
	if l == nil || !k.lockHandOver(t, args.Monitor) {
		return
	}
	if condition, id := k.lockEvent(t, args.Condition); condition != nil {
		k.joinHome(t, args.Condition, &condition.Queue, id, abi.Forever)
		k.giveTicket(t)
		k.passOn(t, l, args.Monitor)
	}
}

// signal moves a condition's oldest waiter to the end of the monitor's queue, and t
// goes on inside. It takes the locks of both.
func (k *Kernel) signal(t *abi.Task, args abi.ConditionArgs) {
	l := k.heldLock(t, args.Monitor)
	if l == nil || !k.lockInheritance(t) {
		return
	}
	condition, from := k.lockEvent(t, args.Condition)
	if condition == nil {
		return
	}
	if from == 0 {
		condition.Queue.Store(0) // so that the next signal need not come here
		return
	}
	waiter := k.nextInLine(k.queue(from))
	k.leaveQueue(waiter)
	l.Holder.Store(uint64(t.Handle) | abi.Contended)
	waiter.State = abi.AwaitingLock
	k.addWaiter(waiter, k.queueForLock(args.Monitor, t))
	k.giveTicket(waiter)
	k.updatePriority(t)
	t.Context.Results().First = 1
}
