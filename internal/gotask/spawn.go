package gotask

import (
	"fmt"
	"runtime"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/gotask/flat"
	"github.com/concurrent-c/backplane/internal/snapshot/goname"
)

// A Starter calls a task's function, whose type it knows. Its own type must have
// no size, so that the interface value points only at what every SBC has.
type Starter interface {
	// Start decodes the argument, calls release, runs function and returns the task's result.
	Start(t *Task, function, argument unsafe.Pointer, release func()) int64
}

// Launch describes a task to be started.
type Launch struct {
	Starter    Starter
	Function   unsafe.Pointer // a func value
	Argument   unsafe.Pointer
	Codec      *flat.Codec // of the argument
	Result     *flat.Codec // of a job
	Type       abi.Addr    // of a process, or 0 for a task that is joined
	Priority   int
	SBC        int  // or abi.AnySBC
	Placed     bool // the program chose the SBC
	Branch     int  // its number, from 1, if it is a branch of a Par; the kernel then decides its priority
	Preemptive bool // it is also if its creator is
}

// order is a Launch as the new task finds it in the global heap. The description of
// its type follows if it is a process from another machine, and then the argument.
type order struct {
	described  uintptr // the bytes of that description, with padding
	starter    [2]uintptr
	function   uintptr // if it is static
	closure    uint64  // else its key in closures
	preemptive bool
}

// closures keeps those that this SBC's new tasks have yet to call.
var (
	closuresLock Mutex
	closures     = map[uint64]unsafe.Pointer{}
	closuresMade uint64
)

func keepClosure(function unsafe.Pointer) (key uint64) {
	closuresLock.Lock()
	defer closuresLock.Unlock()
	closuresMade++
	closures[closuresMade] = function
	return closuresMade
}

func takeClosure(key uint64) unsafe.Pointer {
	closuresLock.Lock()
	defer closuresLock.Unlock()
	function := closures[key]
	delete(closures, key)
	return function
}

// endOfConstants lies in the data, which the linker puts after code and constants.
var endOfConstants = 1

// static reports whether a func value captures nothing. Only then is it a
// constant, and the same on every SBC.
func static(function unsafe.Pointer) bool {
	code := *(*uintptr)(function)
	return code < uintptr(function) && uintptr(function) < uintptr(unsafe.Pointer(&endOfConstants))
}

// Name returns a func value's name.
func Name(function unsafe.Pointer) string {
	return goname.Short(runtime.FuncForPC(*(*uintptr)(function)).Name())
}

// Spawn starts a task. A closure stays on this SBC.
func (t *Task) Spawn(l Launch) (abi.Handle, error) {
	if l.Function == nil {
		panic("backplane: a task's function is nil")
	}
	o := order{starter: *(*[2]uintptr)(unsafe.Pointer(&l.Starter)), function: uintptr(l.Function), preemptive: l.Preemptive || t.worker != nil}
	if !static(l.Function) {
		if l.Placed {
			return 0, fmt.Errorf("%w, so %s cannot be sent to another: pass what it captures as its argument", ErrClosure, Name(l.Function))
		}
		o.function = 0
		l.SBC, _ = SBC()
	}
	elsewhere, description := l.Placed && SBCIsElsewhere(l.SBC), ""
	if elsewhere {
		if err := CheckCrossing(l.Codec, l.Result); err != nil {
			return 0, err
		}
		description = descriptionOf(l.Type)
		o.described = uintptr(len(description))
	}
	args := Args[abi.SpawnArgs](t)
	size := uint64(unsafe.Sizeof(o)+o.described) + uint64(l.Codec.Size(l.Argument))
	b, err := Alloc(size)
	if err != nil {
		return 0, err
	}
	if o.function == 0 {
		o.closure = keepClosure(l.Function)
	}
	*(*order)(At(b.Addr)) = o
	copy(b.Bytes()[unsafe.Sizeof(o):], description)
	l.Codec.Encode(b.Bytes()[unsafe.Sizeof(o)+o.described:], l.Argument)
	// Unless a task has been made here, perhaps by a call that then unwinds, the order is still t's.
	defer func() {
		if elsewhere || t.Results().First < 0 {
			takeClosure(o.closure)
			b.Free()
		}
	}()
	op := abi.OpSpawn
	*args = abi.SpawnArgs{Function: *(*abi.Addr)(l.Function), Argument: uint64(b.Addr), Type: l.Type, Priority: int64(l.Priority), SBC: int64(l.SBC)}
	if elsewhere {
		args.Size = size
	}
	if l.Branch != 0 {
		op, args.Priority = abi.OpFork, int64(l.Branch)
	}
	result := t.CallKernel(op)
	return abi.Handle(max(result, 0)), Error(result)
}

// launch is a new task's first code.
func launch(t *Task, addr abi.Addr) int64 {
	o := (*order)(At(addr))
	if o.described != 0 { // without room for its type, reports name it by its function
		t.slot.Remote.OwnType, _ = describedType(string(unsafe.Slice((*byte)(o.rest()), o.described)))
	}
	if o.preemptive {
		return t.standIn(func(t *Task) int64 { return callFunction(t, addr) })
	}
	return callFunction(t, addr)
}

func (o *order) rest() unsafe.Pointer { return unsafe.Add(unsafe.Pointer(o), unsafe.Sizeof(*o)) }

// callFunction carries out the order at addr.
func callFunction(t *Task, addr abi.Addr) int64 {
	o := (*order)(At(addr))
	function := unsafe.Add(nil, o.function)
	if o.closure != 0 {
		function = takeClosure(o.closure)
	}
	starter := *(*Starter)(unsafe.Pointer(&o.starter))
	return starter.Start(t, function, unsafe.Add(o.rest(), o.described), func() {
		Free(addr)
		t.attend() // it may have been aborted before it ran
	})
}

// Store encodes a value in a block of its own.
func Store(codec *flat.Codec, value unsafe.Pointer) (abi.Addr, error) {
	b, err := Alloc(uint64(codec.Size(value)))
	if err == nil {
		codec.Encode(b.Bytes(), value)
	}
	return b.Addr, err
}

// Fetch decodes what Store made, and frees its block.
func Fetch(codec *flat.Codec, value unsafe.Pointer, addr abi.Addr) {
	codec.Decode(value, At(addr))
	Free(addr)
}
