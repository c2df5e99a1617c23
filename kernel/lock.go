package kernel

import (
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// These are the program's locks. Those of the SBCs are in sbclock.go.
//
// A task takes a free lock, and releases one that nobody waits for, without the kernel, which
// therefore keeps no list of those. That a holder has ended shows in its handle, which has
// gone stale. Every call about a held lock takes the lock of its holder's SBC.

func (k *Kernel) programLock(t *abi.Task, addr abi.Addr) *abi.Lock {
	l := (*abi.Lock)(k.cpu.Writable(addr, unsafe.Sizeof(abi.Lock{})))
	if l == nil {
		answer(t, abi.ErrAddress)
	}
	return l
}

// acquireLock gets t a lock that it could not take by itself. Other tasks may be taking
// and releasing it meanwhile, until the Contended bit sends them here.
func (k *Kernel) acquireLock(t *abi.Task, args abi.TimedArgs) {
	for l := k.programLock(t, args.Object); l != nil; {
		word := l.Holder.Load()
		h := abi.Handle(word &^ abi.Contended)
		if sbc := k.slot(h.ID()).SBC; word != 0 && !k.holds(abi.Only(sbc)) {
			if !k.lockSBC(sbc) {
				return
			}
			continue // the holder may have changed during the wait
		}
		switch {
		case word == 0 || !isActive(k.task(h.ID()), h):
			if l.Holder.CompareAndSwap(word, uint64(t.Handle)) {
				if word != 0 {
					answer(t, abi.ErrOwnerDied)
				}
				return
			}
		case args.Timeout <= 0:
			answer(t, abi.ErrTimeout)
			return
		case !k.lockInheritance(k.task(h.ID())):
			return
		case l.Holder.CompareAndSwap(word, word|abi.Contended):
			holder := k.task(h.ID())
			k.joinQueue(t, k.queueForLock(args.Object, holder), args.Timeout)
			k.updatePriority(holder)
			return
		}
	}
}

// heldQueue returns the queue of a lock that holder has, or 0 if nobody waits for it.
func (k *Kernel) heldQueue(holder *abi.Task, addr abi.Addr) abi.QueueID {
	id := holder.Held
	for id != 0 && k.queue(id).Addr != addr {
		id = k.queue(id).Next
	}
	return id
}

// queueForLock returns the queue of a held lock, for a task that is about to join it.
func (k *Kernel) queueForLock(addr abi.Addr, holder *abi.Task) abi.QueueID {
	id := k.heldQueue(holder, addr)
	if id == 0 {
		id = k.newQueue(addr, abi.AwaitingLock)
		k.setHolder(id, holder.ID)
	}
	return id
}

// heldLock returns the lock at addr if t holds it. Otherwise t is answered and it is nil.
func (k *Kernel) heldLock(t *abi.Task, addr abi.Addr) *abi.Lock {
	l := k.programLock(t, addr)
	if l != nil && abi.Handle(l.Holder.Load()&^abi.Contended) != t.Handle {
		answer(t, abi.ErrNotHolder)
		return nil
	}
	return l
}

// lockHandOver takes the locks that are needed to pass on a lock that t holds.
func (k *Kernel) lockHandOver(t *abi.Task, addr abi.Addr) bool {
	id := k.heldQueue(t, addr)
	return id == 0 || k.lockQueue(id) && k.lockInheritance(k.nextInLine(k.queue(id)))
}

// releaseLock takes the locks of the waiters' SBCs.
func (k *Kernel) releaseLock(t *abi.Task, addr abi.Addr) {
	if l := k.heldLock(t, addr); l != nil && k.lockHandOver(t, addr) {
		k.passOn(t, l, addr)
	}
}

func (k *Kernel) passOn(t *abi.Task, l *abi.Lock, addr abi.Addr) {
	if id := k.heldQueue(t, addr); id != 0 {
		k.handOver(id, ok)
	} else {
		l.Holder.Store(0) // its waiters gave up
	}
}

// releaseLockToAll leaves a lock free, and has all its waiters try again. That is not fair, but
// it ends a convoy: a lock that is taken very often, once it has been handed to a task that
// is not running, makes every later taker wait in turn. It takes the locks of the waiters' SBCs.
func (k *Kernel) releaseLockToAll(t *abi.Task, addr abi.Addr) {
	if l := k.heldLock(t, addr); l != nil && k.lockInheritance(t) {
		k.wakeQueue(k.heldQueue(t, addr), abi.ErrTimeout)
		l.Holder.Store(0)
	}
}

// handOver passes a lock straight to its first waiter, so that none can barge in.
func (k *Kernel) handOver(id abi.QueueID, result abi.Error) {
	q := k.queue(id)
	old, heir := k.task(q.Holder), k.nextInLine(q)
	word := uint64(heir.Handle)
	if heir.Next != heir.ID {
		word |= abi.Contended
	}
	(*abi.Lock)(k.cpu.At(q.Addr)).Holder.Store(word)
	k.setHolder(id, heir.ID)
	k.wake(heir, result)
	k.updatePriority(old)
}

// setHolder moves a queue from the Held list of one task to that of another. Either may be 0.
func (k *Kernel) setHolder(id abi.QueueID, holder abi.TaskID) {
	q := k.queue(id)
	if q.Holder != 0 {
		link := &k.task(q.Holder).Held
		for *link != id {
			link = &k.queue(*link).Next
		}
		*link = q.Next
	}
	if q.Holder = holder; holder != 0 {
		t := k.task(holder)
		q.Guards |= abi.Only(t.SBC)
		q.Next, t.Held = t.Held, id
	}
}
