package kernel

import (
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A message queue is the list of an asynchronous channel. It has a home as an event does. The
// messages stay in the program's memory, so each link is checked before it is used.

// lockMessages returns the message queue at addr and the queue of its waiters, with the locks that
// guard them. If it returns nil, t has been told why, or a lock is wanted.
func (k *Kernel) lockMessages(t *abi.Task, addr abi.Addr) (*abi.MessageQueue, abi.QueueID) {
	m := (*abi.MessageQueue)(k.cpu.Writable(addr, unsafe.Sizeof(abi.MessageQueue{})))
	if m == nil {
		answer(t, abi.ErrAddress)
	} else if id, locked := k.lockHome(addr, &m.Queue); locked {
		return m, id
	}
	return nil, 0
}

// linkOf returns the first word of a message, or nil if there is no such memory.
func (k *Kernel) linkOf(message abi.Addr) *abi.Addr { return (*abi.Addr)(k.cpu.Writable(message, 8)) }

func (k *Kernel) enqueueMessage(t *abi.Task, args abi.EnqueueArgs) {
	m, waiters := k.lockMessages(t, args.Queue)
	if m == nil {
		return
	}
	link, end := k.linkOf(args.Message), &m.First
	if m.First != 0 {
		end = k.linkOf(m.Last)
	}
	if link == nil || end == nil {
		answer(t, abi.ErrAddress)
		return
	}
	*link, *end, m.Last = 0, args.Message, args.Message
	k.wakeQueue(waiters, ok)
}

// dequeueMessage answers with the oldest message. If there is none, t waits for one
// and must then ask again: a task that is aborted meanwhile takes no message with it.
func (k *Kernel) dequeueMessage(t *abi.Task, addr abi.Addr) {
	m, waiters := k.lockMessages(t, addr)
	if m == nil {
		return
	}
	oldest := m.First
	if oldest == 0 {
		k.joinHome(t, addr, &m.Queue, waiters, abi.Forever)
	} else if link := k.linkOf(oldest); link != nil {
		t.Context.Results().First, m.First = int64(oldest), *link
	} else {
		answer(t, abi.ErrAddress)
	}
}
