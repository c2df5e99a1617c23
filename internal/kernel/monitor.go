package kernel

import (
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A monitor is a lock, and a condition an event, whose waiters go on in the order
// in which they came. Their rings are still kept by priority, for inheritance,
// so each waiter holds a ticket, in a register that its call does not preserve.
const ticket = abi.A3

// giveTicket marks the place of a task that has just joined a queue.
func (k *Kernel) giveTicket(t *abi.Task) {
	q := k.queue(t.Queue)
	q.Tickets++
	t.Context.X[ticket] = q.Tickets
}

// nextInLine returns the waiter whose turn it is.
func (k *Kernel) nextInLine(q *abi.Queue) *abi.Task {
	next := k.task(q.Waiters)
	for t := k.task(next.Next); q.Tickets != 0 && t.ID != q.Waiters; t = k.task(t.Next) {
		if t.Context.X[ticket] < next.Context.X[ticket] {
			next = t
		}
	}
	return next
}

func (k *Kernel) enterMonitor(t *abi.Task, monitor abi.Addr) {
	if k.lock(t, monitor, abi.Forever); t.State == abi.Locking {
		k.giveTicket(t)
	}
}

// inside returns a monitor that t is in, and a condition. Otherwise t is answered and the monitor is nil.
func (k *Kernel) inside(t *abi.Task, monitor, condition abi.Addr) (*abi.Lock, *abi.Event) {
	c := (*abi.Event)(k.cpu.Writable(condition, unsafe.Sizeof(abi.Event{})))
	if c == nil {
		answer(t, abi.ErrAddress)
		return nil, nil
	}
	return k.heldLock(t, monitor), c
}

// awaitSignal leaves the monitor and joins the condition's queue in one step, so no signal is lost.
func (k *Kernel) awaitSignal(t *abi.Task, monitor, condition abi.Addr) {
	if l, c := k.inside(t, monitor, condition); l != nil {
		if k.wait(t, condition, c.Count.Load(), abi.Forever); t.State != abi.Waiting {
			answer(t, abi.ErrAddress) // the program is writing over the condition
			return
		}
		k.giveTicket(t)
		k.unlock(t, monitor)
	}
}

// signal moves a condition's oldest waiter to the end of the monitor's queue, and t goes on inside.
func (k *Kernel) signal(t *abi.Task, monitor, condition abi.Addr) {
	l, c := k.inside(t, monitor, condition)
	if l == nil {
		return
	}
	from := k.queueOf(condition, c.Queue, abi.Waiting)
	if from == 0 {
		c.Queue = 0 // so that the next signal need not come here
		return
	}
	waiter := k.nextInLine(k.queue(from))
	k.leaveQueue(waiter)
	l.Holder.Store(uint64(t.Handle) | abi.Contended)
	waiter.State, waiter.Queue = abi.Locking, k.lockQueue(l, monitor, t)
	k.insert(&k.queue(waiter.Queue).Waiters, waiter)
	k.giveTicket(waiter)
	k.inherit(t)
	t.Context.X[abi.A0] = 1
}
