package kernel

import (
	"sync/atomic"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// An event's hint names a queue, if only a former one, and so an SBC: its home. Every call on
// the event takes the home's lock, and only that lock's holder changes the hint. So a wake
// comes before a waiter's test of the count, or finds the waiter on the queue. An
// event that nobody waits for moves to the SBC that uses it.

// lockHome takes the locks of the object at addr that has this hint, and returns its queue or 0.
func (k *Kernel) lockHome(addr abi.Addr, hint *atomic.Uint64) (id abi.QueueID, locked bool) {
	for {
		word := hint.Load()
		id = abi.QueueID(word % abi.MaxQueues)
		switch {
		case word == 0:
			if hint.CompareAndSwap(0, k.ownHint()) {
				return 0, true
			}
		case k.holds(abi.Only(id.SBC())):
			found, locked := k.lockHintedQueue(addr, id, abi.AwaitingEvent)
			if found == 0 && id.SBC() != k.id {
				hint.Store(k.ownHint())
			}
			return found, locked
		case !k.lockSBC(id.SBC()):
			return 0, false
		}
	}
}

// ownHint names this SBC, and is not 0.
func (k *Kernel) ownHint() uint64 { return uint64(k.firstQueue + 1) }

// joinHome blocks t on the queue that lockHome has found, or else on a new one.
func (k *Kernel) joinHome(t *abi.Task, addr abi.Addr, hint *atomic.Uint64, id abi.QueueID, timeout int64) {
	if id == 0 {
		id = k.newQueue(addr, abi.AwaitingEvent)
		hint.Store(uint64(id))
	}
	k.joinQueue(t, id, timeout)
}

// lockEvent returns the event at addr and its queue, with the locks that guard them.
// If it returns nil, t has been told why, or a lock is wanted.
func (k *Kernel) lockEvent(t *abi.Task, addr abi.Addr) (*abi.Event, abi.QueueID) {
	e := (*abi.Event)(k.cpu.Writable(addr, unsafe.Sizeof(abi.Event{})))
	if e == nil {
		answer(t, abi.ErrAddress)
	} else if id, locked := k.lockHome(addr, &e.Queue); locked {
		return e, id
	}
	return nil, 0
}

// awaitEvent blocks t unless the event's count has moved on from the one that it has seen.
func (k *Kernel) awaitEvent(t *abi.Task, args abi.WaitArgs) {
	switch e, id := k.lockEvent(t, args.Event); {
	case e == nil, e.Count.Load() != args.Seen:
	case args.Timeout <= 0:
		answer(t, abi.ErrTimeout)
	default:
		k.joinHome(t, args.Event, &e.Queue, id, args.Timeout)
	}
}

func (k *Kernel) wakeEvent(t *abi.Task, addr abi.Addr) {
	if e, id := k.lockEvent(t, addr); e != nil {
		e.Count.Add(1)
		k.wakeQueue(id, ok)
	}
}

// wakeSome adds to an event's count, and wakes its first waiters. The addition is its last use of the
// event, so a count that serves as a mutex's word may be freed by whoever takes that mutex next.
func (k *Kernel) wakeSome(t *abi.Task, args abi.WakeArgs) {
	e, id := k.lockEvent(t, args.Event)
	if e == nil {
		return
	}
	e.Count.Add(args.Delta)
	woken, more := int64(0), uint64(min(id, 1))
	for ; more != 0 && uint64(woken) < args.Limit; woken++ {
		waiter := k.task(k.queue(id).Waiters)
		if waiter.Next == waiter.ID {
			more = 0
		}
		k.leaveQueue(waiter) // this is wake, for a state that is known
		k.cancelTimer(waiter)
		waiter.Context.Results().First, waiter.Context.Results().Second = wokenInTurn, more
		k.ready(waiter)
	}
	results := t.Context.Results()
	results.First, results.Second = woken, more
}

// wokenInTurn tells a waiter that wakeSome has counted it.
const wokenInTurn = 1
