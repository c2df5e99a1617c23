package tasks

import (
	"reflect"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/gotask"
	"github.com/concurrent-c/backplane/internal/gotask/flat"
)

// An AsyncChan is a queue of messages without a bound, for any number of senders
// and receivers. The kth Receive to begin gets the kth message. It is a plain
// value, which may be passed to other tasks and stored in global memory.
type AsyncChan[T any] struct{ box abi.Addr }

// A mailbox is an AsyncChan in global memory. Each node of its queue is the kernel's link, and then a message.
type mailbox struct {
	_     abi.Lock // at the mailbox's own address: a monitor, in which the oldest receiver waits
	queue abi.MessageQueue
}

const (
	queueOffset = abi.Addr(unsafe.Offsetof(mailbox{}.queue))
	linkSize    = 8
)

var (
	awaitsTurn    = gotask.Reason{State: "channel", Text: "waits to receive from the channel {object}, behind {peer}"}
	awaitsMessage = gotask.Reason{State: "channel", Text: "waits for any task to send on the channel {object}"}
)

// NewAsyncChan makes an empty channel. The errors are [ErrPointer] and [ErrNoRoom].
// As with smp.New, a package variable may name one.
func NewAsyncChan[T any]() (AsyncChan[T], error) {
	if _, err := flat.For(reflect.TypeFor[T]()); err != nil {
		return AsyncChan[T]{}, err
	}
	b, err := gotask.AllocShared(uint64(unsafe.Sizeof(mailbox{})))
	return AsyncChan[T]{b.Addr}, err
}

// queue returns the address of c's queue.
func (c AsyncChan[T]) queue() abi.Addr {
	if c.box == 0 {
		panic("tasks: an AsyncChan must be made with NewAsyncChan")
	}
	return c.box + queueOffset
}

// Send queues a copy of message, and waits for no receiver. The only error is [ErrNoRoom].
func (c AsyncChan[T]) Send(t *Task, message T) error {
	queue, codec := c.queue(), codecOf[T]()
	node, err := gotask.Alloc(linkSize + uint64(codec.Size(unsafe.Pointer(&message))))
	if err != nil {
		return err
	}
	codec.Encode(node.Bytes()[linkSize:], unsafe.Pointer(&message))
	return gotask.Error(t.inner().Give(abi.OpEnqueue, uint64(queue), uint64(node.Addr)))
}

// Receive waits for a message and returns it.
func (c AsyncChan[T]) Receive(t *Task) T {
	queue, inner := c.queue(), t.inner()
	defer inner.Release(c.box)
	defer inner.Explained()
	inner.Explain(&awaitsTurn, c.box, 0)
	inner.Take(abi.OpEnterMonitor, c.box, abi.Forever)
	inner.Explain(&awaitsMessage, c.box, 0)

	// t may be aborted just after the kernel has given it the node.
	results := inner.Results()
	results.First = 0
	defer func() {
		if results.First > 0 {
			gotask.Free(abi.Addr(results.First))
		}
	}()
	for {
		if node, _, _ := inner.Call(abi.OpDequeue, uint64(queue)); node > 0 {
			return decode[T](gotask.At(abi.Addr(node) + linkSize))
		}
	}
}

// Free gives back the memory of c and of its unreceived messages. No task may use c afterwards.
func (c AsyncChan[T]) Free() {
	for node := (*abi.MessageQueue)(gotask.At(c.queue())).First; node != 0; {
		next := *(*abi.Addr)(gotask.At(node))
		gotask.Free(node)
		node = next
	}
	gotask.Free(c.box)
}
