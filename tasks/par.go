package tasks

import (
	"cmp"
	"errors"
	"reflect"
	"sync/atomic"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/gotask"
	"github.com/concurrent-c/backplane/internal/gotask/flat"
)

// Par runs each function as a child process at t's priority, and waits until all
// have finished. Closures stay on t's SBC; other functions spread over the SBCs.
// The error is [ErrAborted] if one did not return. If t is aborted so are they,
// and it unwinds no further until they have finished.
//
// A function for which the machine has no room is called by t itself.
func Par(t *Task, branches ...func(t *Task)) error {
	return fork(t, len(branches), func(i int, team abi.Addr, number Option) (abi.Handle, error) {
		return branch(t, "par ", parStarter{}, funcValue(branches[i]), iteration[None]{Team: team}, number)
	}, func(i int) { branches[i](t) })
}

// ParFor is [Par] of body(0, arg) to body(n-1, arg). Each gets a copy of arg.
func ParFor[A any](t *Task, n int, body func(t *Task, i int, arg A), arg A) error {
	codec, err := flat.For(reflect.TypeFor[A]())
	if err != nil {
		return err
	}
	return fork(t, n, func(i int, team abi.Addr, number Option) (abi.Handle, error) {
		return branch(t, "parfor ", parForStarter[A]{}, funcValue(body), iteration[A]{team, i, arg}, number)
	}, func(i int) {
		encoded := make([]byte, codec.Size(unsafe.Pointer(&arg))+1)
		codec.Encode(encoded, unsafe.Pointer(&arg))
		body(t, i, decode[A](unsafe.Pointer(&encoded[0])))
	})
}

// A team is what the branches of one Par share, in global memory.
type team struct {
	life     abi.Lock // names a branch as its holder, and so is passed on however that ends
	returned atomic.Int64
}

func teamAt(addr abi.Addr) *team { return (*team)(gotask.At(addr)) }

// An iteration is the argument of a branch.
type iteration[A any] struct {
	Team  abi.Addr
	Index int
	Arg   A
}

var awaitsBranch = gotask.Reason{State: "par", Text: "waits for {peer} to finish"}

// fork starts n branches, or runs in place those that it has no room to start, and waits for them.
func fork(t *Task, n int, start func(i int, team abi.Addr, number Option) (abi.Handle, error), run func(i int)) error {
	inner := t.inner()
	block, err := gotask.Alloc(uint64(unsafe.Sizeof(team{})))
	if err != nil {
		return err
	}
	clear(block.Bytes())
	shared := teamAt(block.Addr)
	var started []abi.Handle
	ended := 0
	join := func() {
		inner.Explain(&awaitsBranch, 0, 0)
		for ; ended < len(started); ended++ {
			shared.life.Holder.Store(uint64(started[ended]))
			inner.Call(abi.OpLock, uint64(block.Addr), abi.Forever)
		}
		inner.Explained()
	}
	defer func() {
		if inner.Aborted() { // so are the branches, which may use what t's deferred calls will take away
			join()
		}
		if ended == len(started) { // or else t is panicking, and they go on
			block.Free()
		}
	}()
	for i := 0; i < n && err == nil; i++ {
		var failure error
		inner.WithAbortDeferred(func() {
			var h abi.Handle
			if h, failure = start(i, block.Addr, Option{branch: len(started) + 1}); failure == nil {
				if started = append(started, h); inner.AbortIsPending() { // it may have come too soon to reach this branch
					inner.Call(abi.OpAbort, uint64(h))
				}
			}
		})
		switch {
		case errors.Is(failure, ErrNoRoom):
			run(i)
		case failure != nil:
			err = failure
		}
	}
	join()
	if shared.returned.Load() != int64(len(started)) {
		err = cmp.Or(err, ErrAborted)
	}
	return err
}

func branch[A any](t *Task, kind string, starter gotask.Starter, function unsafe.Pointer, it iteration[A], number Option) (abi.Handle, error) {
	if function == nil {
		panic("tasks: Par or ParFor of a nil function")
	}
	typ, err := gotask.ProcessType(nil, function, func() (string, []string) { return kind + gotask.Name(function), nil })
	if err != nil {
		return 0, err
	}
	return start(t, starter, function, &it, typ, []Option{number})
}

type parStarter struct{}

func (parStarter) Start(t *gotask.Task, function, argument unsafe.Pointer, release func()) int64 {
	it := decode[iteration[None]](argument)
	release()
	asFunc[func(*Task)](function)((*Task)(t))
	teamAt(it.Team).returned.Add(1)
	return 0
}

type parForStarter[A any] struct{}

func (parForStarter[A]) Start(t *gotask.Task, function, argument unsafe.Pointer, release func()) int64 {
	it := decode[iteration[A]](argument)
	release()
	asFunc[func(*Task, int, A)](function)((*Task)(t), it.Index, it.Arg)
	teamAt(it.Team).returned.Add(1)
	return 0
}
