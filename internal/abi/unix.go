package abi

import "sync/atomic"

// This file is what the two halves of the unix board share: package board/unix,
// and the C run-time in internal/crt/unix. They are always built together.

// UnixGuard is the size of the unmapped area below each stack.
const UnixGuard = 64 * KiB

// The bits of UnixSBC.Pending.
const (
	UnixIPI      = 1 << iota
	UnixAlarm    // the timer has gone off
	UnixAnswer   // a wait for the system is over
	UnixNoticed  // an IPI that has been taken, but not attended to
	UnixSleeping // no interrupt: the thread waits on the word, as a futex
)

// UnixRegisters is how many registers the first words of Context.F hold while Context.Trapped
// is set. They have DWARF's numbers, so the last is the program counter.
const UnixRegisters = 17

// UnixSBC is the state of the thread that is one SBC.
type UnixSBC struct {
	Pending  atomic.Uint64
	ThreadID atomic.Uint64 // 0 until it has started
	_        [14]uint64

	// The rest is the thread's own.
	Number             uint64
	KernelSP, KernelBP Addr   // while a task runs
	Context            Addr   // of the task that runs, or ran last
	ThreadPointer      Addr   // the one that is loaded
	StackTop           Addr   // of the kernel's stack
	Alarm              int64  // the id of a POSIX timer
	Spins              uint64 // calls of Interrupted
	Cause, Address     uint64 // of the latest fault
	_                  [6]uint64
}

// UnixStack is the extent of a stack.
type UnixStack struct{ Low, High Addr }

// UnixMachine is what the C run-time tells the kernel.
type UnixMachine struct {
	SBC [MaxSBCs]UnixSBC

	SBCs, MainStack, TaskStack uint64
	Slice, Timeout             int64
	Started                    int64 // by the monotonic clock
	Process, Signal            uint64
	Header                     Header
	Gate                       Addr
	DataStart                  Addr // all below it is read-only, or not mapped
	Blocks                     Addr
	Trace, TraceFile           Addr          // 0 unless tracing
	Link                       Addr          // 0 unless this is one of several machines
	Audit                      uint64        // 1 if the tables are to be checked at the end
	AtTerminal                 uint64        // 1 if standard error is a terminal, and this is the only machine
	Stopping                   atomic.Uint64 // not 0 once the run is over

	// Code that Go can call. Call runs one of the C functions that follow it, with one argument.
	RunTask, Relax, Call                    Addr
	Now, NewStack, TakeRequests, Park, Halt Addr

	// By slot. The exit handlers have that of slot 0.
	Stacks         [MaxTasks]UnixStack
	ThreadPointers [MaxTasks]Addr
}
