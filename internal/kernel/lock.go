package kernel

import (
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// lock gets t a lock that it could not take by itself. Other tasks may be taking
// and releasing it meanwhile, until the Contended bit sends them here.
//
// The kernel keeps no list of uncontended locks. That a holder has ended shows
// in its handle, which has gone stale.
func (k *Kernel) lock(t *abi.Task, addr abi.Addr, time int64) {
	l := (*abi.Lock)(k.cpu.Writable(addr, unsafe.Sizeof(abi.Lock{})))
	if l == nil {
		answer(t, abi.ErrAddress)
		return
	}
	for {
		word := l.Holder.Load()
		holder := k.active(abi.Handle(word &^ abi.Contended))
		switch {
		case holder == nil:
			if l.Holder.CompareAndSwap(word, uint64(t.Handle)) {
				if word != 0 {
					answer(t, abi.ErrOwnerDied)
				}
				return
			}
		case time <= 0:
			answer(t, abi.ErrTimeout)
			return
		case l.Holder.CompareAndSwap(word, word|abi.Contended):
			k.joinQueue(t, k.lockQueue(l, addr, holder), time)
			k.inherit(holder)
			return
		}
	}
}

// lockQueue returns the queue of a held lock, for a task that is about to join it.
func (k *Kernel) lockQueue(l *abi.Lock, addr abi.Addr, holder *abi.Task) abi.QueueID {
	id := k.queueOf(addr, l.Queue, abi.Locking)
	if id == 0 {
		id = k.newQueue(addr, abi.Locking)
		l.Queue = uint64(id)
		k.setHolder(id, holder.ID)
	}
	return id
}

// heldLock returns the lock at addr if t holds it. Otherwise t is answered and it is nil.
func (k *Kernel) heldLock(t *abi.Task, addr abi.Addr) *abi.Lock {
	l := (*abi.Lock)(k.cpu.Writable(addr, unsafe.Sizeof(abi.Lock{})))
	switch {
	case l == nil:
		answer(t, abi.ErrAddress)
	case abi.Handle(l.Holder.Load()&^abi.Contended) != t.Handle:
		answer(t, abi.ErrNotHolder)
	default:
		return l
	}
	return nil
}

func (k *Kernel) unlock(t *abi.Task, addr abi.Addr) {
	l := k.heldLock(t, addr)
	if l == nil {
		return
	}
	if id := k.queueOf(addr, l.Queue, abi.Locking); id != 0 {
		k.handOver(id, ok)
	} else {
		l.Holder.Store(0) // its waiters gave up
	}
}

// unlockToAll leaves a lock free, and has all its waiters try again. That is not fair, but
// it ends a convoy: a lock that is taken very often, once it has been handed to a task that
// is not running, makes every later taker wait in turn.
func (k *Kernel) unlockToAll(t *abi.Task, addr abi.Addr) {
	l := k.heldLock(t, addr)
	if l == nil {
		return
	}
	for q := k.queue(k.queueOf(addr, l.Queue, abi.Locking)); q.Waiters != 0; {
		k.wake(k.task(q.Waiters), abi.ErrTimeout)
	}
	l.Holder.Store(0)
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
	k.inherit(old)
}
