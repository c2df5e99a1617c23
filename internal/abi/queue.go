package abi

import "iter"

// A QueueID is an index into Tables.Queues. Zero is none. Each SBC has a share of
// MaxTasks of them, of which the first is not used.
type QueueID uint32

// MaxQueues is the size of Tables.Queues.
const MaxQueues = MaxSBCs * MaxTasks

// QueueOf returns the nth of an SBC's share.
func QueueOf(sbc uint8, n uint32) QueueID { return QueueID(sbc)*MaxTasks + QueueID(n) }

// SBC is the one in whose share id lies.
func (id QueueID) SBC() uint8 { return uint8(id / MaxTasks % MaxSBCs) }

// Queue holds the waiters of one lock, event or semaphore. It is kept here, not in the
// program's own structure, so that a program's mistake cannot break the lists.
type Queue struct {
	// Guards are the SBCs whose locks guard it: the one that it belongs to, and
	// that of every task that has waited in it or held its lock.
	Guards SBCSet

	Waiters TaskID
	Addr    Addr    // of the program's object; 0 while the Queue is free
	Holder  TaskID  // of a lock
	Next    QueueID // in its holder's Held, or among the free
	Tickets uint64  // given out so far; 0 unless it is the queue of a monitor or a condition
	State   State   // of its waiters
	Lone    bool    // it has had only one waiter: a task of its own SBC, in a P without a time limit
	_       [30]byte
}

// UsedQueues yields each queue that has ever been used. It is for the host, and trusts no count.
func (t *Tables) UsedQueues() iter.Seq[QueueID] {
	return func(yield func(QueueID) bool) {
		for sbc := range uint8(MaxSBCs) {
			for n := range min(t.SBCs[sbc].UsedQueues, MaxTasks-1) {
				if !yield(QueueOf(sbc, n+1)) {
					return
				}
			}
		}
	}
}
