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

// A mailbox is an AsyncChan in global memory. Each of its letters is the kernel's link, and then a message.
type mailbox struct {
	turn    abi.Lock // a monitor, in which the oldest receiver waits
	letters abi.MessageQueue
}

const (
	lettersOffset = abi.Addr(unsafe.Offsetof(mailbox{}.letters))
	linkSize      = 8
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

// letters returns the address of c's queue.
func (c AsyncChan[T]) letters() abi.Addr {
	if c.box == 0 {
		panic("tasks: an AsyncChan must be made with NewAsyncChan")
	}
	return c.box + lettersOffset
}

// Send queues a copy of message, and waits for no receiver. The only error is [ErrNoRoom].
func (c AsyncChan[T]) Send(t *Task, message T) error {
	letters, codec := c.letters(), codecOf[T]()
	letter, err := gotask.Alloc(linkSize + uint64(codec.Size(unsafe.Pointer(&message))))
	if err != nil {
		return err
	}
	codec.Encode(letter.Bytes()[linkSize:], unsafe.Pointer(&message))
	return gotask.Error(t.inner().Give(abi.OpEnqueue, uint64(letters), uint64(letter.Addr)))
}

// Receive waits for a message and returns it.
func (c AsyncChan[T]) Receive(t *Task) T {
	letters, inner := c.letters(), t.inner()
	defer inner.Release(c.box)
	defer inner.Explained()
	inner.Explain(&awaitsTurn, c.box, 0)
	inner.Take(abi.OpEnterMonitor, c.box, abi.Forever)
	inner.Explain(&awaitsMessage, c.box, 0)

	// t may be aborted just after the kernel has given it the letter.
	results := inner.Results()
	results.First = 0
	defer func() {
		if results.First > 0 {
			gotask.Free(abi.Addr(results.First))
		}
	}()
	for {
		if letter, _, _ := inner.Call(abi.OpDequeue, uint64(letters)); letter > 0 {
			return decode[T](gotask.At(abi.Addr(letter) + linkSize))
		}
	}
}

// Free gives back the memory of c and of its unreceived messages. No task may use c afterwards.
func (c AsyncChan[T]) Free() {
	for letter := (*abi.MessageQueue)(gotask.At(c.letters())).First; letter != 0; {
		next := *(*abi.Addr)(gotask.At(letter))
		gotask.Free(letter)
		letter = next
	}
	gotask.Free(c.box)
}
