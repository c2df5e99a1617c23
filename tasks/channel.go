package tasks

import (
	"reflect"
	"time"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/gotask"
	"github.com/concurrent-c/backplane/internal/gotask/flat"
)

// ErrNoChannel means that a [Chan] was the zero one.
var ErrNoChannel = gotask.ErrNoChannel

// A Chan is a place where a sender and a receiver meet, on any SBCs. It has no
// buffer, and is neither closed nor freed. It is a plain value, which may be
// passed to other tasks and sent over channels.
//
// A task that waits on channels with no time limit does not keep [Run] from
// returning, unless it is the first task. It then unwinds, as at a [Terminate].
type Chan[T any] struct{ number flat.Local }

// NewChan returns a new channel. The only error is [ErrPointer].
func NewChan[T any](t *Task) (Chan[T], error) {
	if _, err := flat.For(reflect.TypeFor[T]()); err != nil {
		return Chan[T]{}, err
	}
	number, _, _ := t.inner().Call(abi.OpChannel)
	return Chan[T]{flat.Local(number)}, nil
}

// Send waits until another task has taken a copy of the value.
func (c Chan[T]) Send(t *Task, value T) error { return t.Choose(c.Output(value, nil)) }

// Receive waits for a value from another task.
func (c Chan[T]) Receive(t *Task) (value T, err error) {
	err = t.Choose(c.Input(func(v T) { value = v }))
	return value, err
}

// An Offer is one alternative of [Task.Choose]. The zero Offer is never open.
type Offer struct {
	channel   uint64
	direction abi.Direction
	store     func() (abi.Addr, error) // puts an output's value in global memory
	fired     func(message abi.Addr)
}

// Output offers to send a value. If it is taken, sent is called, unless it is nil.
func (c Chan[T]) Output(value T, sent func()) Offer {
	return Offer{
		channel: uint64(c.number), direction: abi.Output,
		store: func() (abi.Addr, error) { return gotask.Store(codecOf[T](), unsafe.Pointer(&value)) },
		fired: func(abi.Addr) {
			if sent != nil {
				sent()
			}
		},
	}
}

// Input offers to receive a value. If one comes, it is given to received, unless that is nil.
func (c Chan[T]) Input(received func(value T)) Offer {
	return Offer{channel: uint64(c.number), direction: abi.Input, fired: func(message abi.Addr) {
		var value T
		gotask.Fetch(codecOf[T](), unsafe.Pointer(&value), message)
		if received != nil {
			received(value)
		}
	}}
}

// If guards an offer: it is open only if the condition holds.
func (o Offer) If(condition bool) Offer {
	if !condition {
		return Offer{}
	}
	return o
}

// Choose makes all its open offers at once, and waits until exactly one has met
// an offer of another task; the others are retracted. Of several partners it takes
// the one that has waited longest. With no open offer the error is [ErrNothingOpen].
func (t *Task) Choose(offers ...Offer) error { return t.ChooseWithin(abi.Forever, offers...) }

// ChooseWithin is Choose with a time limit, after which no offer has fired and the
// error is [ErrTimeout]. With a limit of 0 it takes only a partner that already waits.
func (t *Task) ChooseWithin(limit time.Duration, offers ...Offer) error {
	fired, message, err := exchange(t.inner(), limit, offers)
	if err == nil {
		offers[fired].fired(message)
	}
	return err
}

// exchange returns the index of the offer that fired. A message is a block of the
// global heap, which passes to the receiver at the moment of the rendezvous.
func exchange(t *gotask.Task, limit time.Duration, offers []Offer) (fired int, message abi.Addr, err error) {
	regs := t.Regs()
	addr, row, err := t.Offers(len(offers))
	if err != nil {
		return 0, 0, err
	}
	// This also runs if t is aborted, which may be just after an offer has fired.
	regs[0] = 0
	returned := false
	defer func() {
		for i, o := range row {
			switch chosen := regs[0] == uint64(i+1); {
			case o.Direction == abi.Output && !chosen:
				gotask.Free(abi.Addr(o.Value))
			case o.Direction == abi.Input && chosen && !returned:
				gotask.Free(abi.Addr(regs[1]))
			}
		}
	}()
	for i, o := range offers {
		var stored abi.Addr
		if o.direction != abi.Closed && o.channel == 0 {
			return 0, 0, ErrNoChannel // and its type may be one that has no codec
		} else if o.direction == abi.Output {
			if stored, err = o.store(); err != nil {
				return 0, 0, err
			}
		}
		row[i] = abi.Offer{Channel: o.channel, Direction: o.direction, Value: uint64(stored)}
	}
	place, value, _ := t.Call(abi.OpOffer, uint64(addr), uint64(len(row)), uint64(limit))
	returned = true
	return int(place - 1), abi.Addr(value), gotask.Error(place)
}
