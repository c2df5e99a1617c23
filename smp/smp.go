// Package smp is the machine as a whole: its SBCs, the global memory that they
// share, and calls from one to another.
package smp

import (
	"errors"
	"fmt"
	"math/bits"
	"reflect"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/gotask"
	"github.com/concurrent-c/backplane/internal/gotask/flat"
	"github.com/concurrent-c/backplane/tasks"
)

// ID returns the number of the SBC that the caller runs on.
func ID() int {
	id, _ := gotask.SBC()
	return id
}

// Count returns the number of SBCs. Under plain "go run" and "go test" it is 1.
func Count() int {
	_, count := gotask.SBC()
	return count
}

// Call runs f(arg) on an SBC, modulo their number, and waits for its result. It
// runs as a task of its own, at the caller's priority, so it may block and may
// make such calls itself. The errors are those of [tasks.Spawn] and [tasks.Job.Join].
//
// If the caller is aborted, f goes on, and its result is dropped.
func Call[A, R any](t *tasks.Task, sbc int, f func(t *tasks.Task, arg A) R, arg A) (result R, err error) {
	inner, priority := (*gotask.Task)(t), tasks.Priority(t.Self().Priority(t))
	var job tasks.Job[R]
	defer func() {
		if inner.Aborted() { // nobody else can join the job, whose value is just its handle
			inner.Detach(*(*abi.Handle)(unsafe.Pointer(&job)))
		}
	}()
	inner.WithAbortDeferred(func() { job, err = tasks.Spawn(t, f, arg, tasks.OnSBC(sbc), priority) })
	if err != nil {
		return result, err
	}
	return job.Join(t)
}

// ErrFreed means that a value was freed twice, or was made while packages were initialized.
var ErrFreed = errors.New("the global value cannot be freed")

// A Global names a value in global memory. It is itself a plain value, which may
// be passed to other tasks and stored in global memory. The zero Global names none.
//
// Tasks on different SBCs run in parallel, so guard what they share with package
// locks or sync/atomic.
type Global[T any] struct{ addr abi.Addr }

// New returns a zeroed value in global memory. It may hold numbers, arrays,
// structures, locks and events, but nothing that points into a Go heap, not even
// a string or a slice, and no type of package sync, whose waiters are known to
// one SBC only. The error for those is [tasks.ErrPointer].
//
// Every SBC initializes the program's packages for itself. Calls that they make
// meanwhile give all of them the same value, so a package variable may name one.
func New[T any]() (Global[T], error) {
	addr, err := alloc[T](1)
	return Global[T]{addr}, err
}

// Must returns the result of New or Make, and panics if that failed.
func Must[G any](global G, err error) G {
	if err != nil {
		panic(err)
	}
	return global
}

// Get returns the value's address, which is good on every SBC until Free.
func (g Global[T]) Get() *T {
	if g.addr == 0 {
		return nil
	}
	return (*T)(gotask.At(g.addr))
}

// Free gives the value's memory back. Nothing collects it otherwise.
func (g Global[T]) Free() error { return free(g.addr) }

// A Slice is as a [Global], for a row of values.
type Slice[T any] struct {
	addr   abi.Addr
	length int
}

// Make is as [New], for a row of n values.
func Make[T any](n int) (Slice[T], error) {
	addr, err := alloc[T](n)
	if err != nil {
		return Slice[T]{}, err
	}
	return Slice[T]{addr, n}, nil
}

// Get returns the row, which is good on every SBC until Free.
func (s Slice[T]) Get() []T { return unsafe.Slice(Global[T]{s.addr}.Get(), s.length) }

// Free gives the row's memory back.
func (s Slice[T]) Free() error { return free(s.addr) }

func alloc[T any](n int) (abi.Addr, error) {
	t := reflect.TypeFor[T]()
	if err := flat.CheckInPlace(t); err != nil {
		return 0, err
	}
	overflow, size := bits.Mul64(uint64(t.Size()), uint64(n))
	if n < 0 || overflow != 0 {
		return 0, fmt.Errorf("%w for %d values of type %s", tasks.ErrNoRoom, n, t)
	}
	b, err := gotask.AllocShared(size)
	return b.Addr, err
}

func free(addr abi.Addr) error {
	if addr != 0 && !gotask.Free(addr) {
		return ErrFreed
	}
	return nil
}
