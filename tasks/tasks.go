// Package tasks gives Go programs Backplane's kernel tasks, and the processes
// and transactions of Concurrent C.
//
// A program runs unchanged in two ways. "backplane run" boots it on the
// emulated SBCs. Plain "go run" and "go test" run it in one process, as a
// machine of one SBC.
//
// Each SBC has a Go heap and package variables of its own. Arguments and results
// pass between tasks by copy. They may be numbers, booleans, strings, and
// arrays, slices and structures of those; a type that holds any other pointer is
// refused with [ErrPointer] before a task starts. Package smp has memory that
// tasks share.
//
// Unless it is [Preemptive], a task is switched only in a call of this package or of
// package locks. If it blocks in any other way, such as time.Sleep or a channel
// operation, goroutines go on but no other task of its SBC does; see [Task.Await].
package tasks

import (
	"fmt"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/gotask"
	"github.com/concurrent-c/backplane/internal/gotask/flat"
)

// Errors, for errors.Is.
var (
	// ErrTimeout means that a timed call was withdrawn unseen.
	ErrTimeout = gotask.ErrTimeout
	// ErrGone means that the process called was null or had ended, or ended before it completed the call.
	ErrGone = gotask.ErrGone
	// ErrAborted means that the task joined did not return.
	ErrAborted = gotask.ErrAborted
	// ErrJoined means that the task has been joined already, or never existed.
	ErrJoined = gotask.ErrJoined
	// ErrNothingOpen means that every guard of a select was false.
	ErrNothingOpen = gotask.ErrNothingOpen
	// ErrPriority means that a priority is not from -128 to 127.
	ErrPriority = gotask.ErrPriority
	// ErrNoRoom means that task slots, global memory or the room for asynchronous calls have run out.
	ErrNoRoom = gotask.ErrNoRoom
	// ErrPointer means that a type holds a Go pointer. The message names the field.
	ErrPointer = flat.ErrPointer
	// ErrClosure means that a function that captures variables was given an SBC.
	ErrClosure = gotask.ErrClosure
)

// A Task is what a running task makes its calls with. It is given to the task's
// function, and must not be used by any other task or goroutine.
type Task gotask.Task

func (t *Task) inner() *gotask.Task { return (*gotask.Task)(t) }

// None is the type of an argument or a result that is not needed.
type None = struct{}

// Run runs main as the first task, on SBC 0. It returns when every task has
// finished or waits in a select with an open [Terminate]; those are then ended.
//
// A deadlock ends the whole program with a report and status 121, and a panic in
// a task with status 122. Calls of Run take turns, so one in a task panics.
func Run(main func(t *Task)) {
	gotask.Run(func(t *gotask.Task) { main((*Task)(t)) })
}

// Self returns t as a process.
func (t *Task) Self() Process { return Process{t.inner().Handle()} }

// Yield lets the ready tasks of t's priority run first.
func (t *Task) Yield() { t.inner().Call(abi.OpYield) }

// Sleep blocks t, and t alone, for at least d.
func (t *Task) Sleep(d time.Duration) { t.inner().Call(abi.OpSleep, uint64(d)) }

// Mark puts a text, formatted as by fmt.Sprintf, on t's lane of the timeline
// that "backplane run --trace" writes. Without a trace it returns at once.
func (t *Task) Mark(format string, args ...any) {
	if t.inner().Traced() {
		t.inner().Mark(fmt.Sprintf(format, args...))
	}
}

// Wait blocks until the processes that t has created, and theirs, have gone.
func (t *Task) Wait() { t.inner().Call(abi.OpAwaitChildren) }

// Await runs f in a goroutine and blocks t, and t alone, until it has returned.
// It is for reading standard input, channel operations and other Go code that
// waits. If t is aborted, f goes on. Like any goroutine, f must not use t.
func (t *Task) Await(f func()) { t.inner().Await(f) }
