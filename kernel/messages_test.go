//go:build !tamago

package kernel

import (
	"testing"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

func (t task) messageQueue() uint64 {
	return uint64(t.Machine.Alloc(uint64(unsafe.Sizeof(abi.MessageQueue{}))))
}

// post enqueues a message whose second word is value.
func (t task) post(queue uint64, value int64) {
	message := t.alloc()
	*t.word(message + 8) = value
	t.want("enqueue", t.do(abi.OpEnqueue, queue, message), ok)
}

// fetch waits for a message, and returns its value.
func (t task) fetch(queue uint64) int64 {
	for {
		if message := t.do(abi.OpDequeue, queue); message != 0 {
			return *t.word(uint64(message) + 8)
		}
	}
}

func TestEachSendersMessagesArriveInOrder(t *testing.T) {
	const senders, each = 4, 100
	everywhere(t, func(m task) {
		queue := m.messageQueue()
		for sender := range int64(senders) {
			m.create(sender, 0, func(t task) {
				for n := range int64(each) {
					t.post(queue, n*senders+sender)
				}
			})
		}
		var next [senders]int64
		for range senders * each {
			value := m.fetch(queue)
			m.want("a sender's next message", value/senders, next[value%senders])
			next[value%senders]++
		}
	})
}

func TestAnAbortedReceiverTakesNoMessage(t *testing.T) {
	ordered(t, func(m task) {
		queue := m.messageQueue()
		receiver := m.create(0, 0, func(t task) { t.note("the receiver got %d", t.fetch(queue)) })
		m.settle()
		m.post(queue, 5)
		m.do(abi.OpAbort, receiver)
		m.note("%d", m.fetch(queue))
	}, "5")
}

func TestBadLinksInAMessageQueueAreRefused(t *testing.T) {
	ordered(t, func(m task) {
		const nowhere = 8
		queue := m.messageQueue()
		m.want("no queue", m.do(abi.OpDequeue, nowhere), abi.ErrAddress)
		m.want("no message", m.do(abi.OpEnqueue, queue, nowhere), abi.ErrAddress)
		links := (*abi.MessageQueue)(m.Machine.At(abi.Addr(queue)))
		links.First, links.Last = nowhere, nowhere
		m.want("a bad first", m.do(abi.OpDequeue, queue), abi.ErrAddress)
		m.want("a bad last", m.do(abi.OpEnqueue, queue, m.alloc()), abi.ErrAddress)
	})
}
