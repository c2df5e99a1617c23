// Package board says what the kernel needs of a machine. There are three: package
// virt under the tamago build tag, package unix under unixboard, and else package hosted.
// Boards are Backplane's own parts: programs are not to import them.
package board

import (
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A Reason says why a task gave the processor back.
type Reason uint64

// The reasons.
const (
	Call      Reason = iota // it called the kernel
	Interrupt               // an interrupt came, perhaps before the task had run at all
	Fault                   // it took an exception
)

// HostAnswered is what Claim returns when the host has answered requests, or has used the Link.
const HostAnswered = -1

// Processor is one SBC.
type Processor interface {
	ID() int
	Tables() *abi.Tables

	Runner
	Memory
	Timer
	Interrupts
	Devices
	Debugger
	Goroutines
}

// A Runner runs tasks.
type Runner interface {
	// RunTask runs a task until it calls the kernel, faults or is interrupted.
	RunTask(*abi.Context) Reason
	// SaveFloatStatus completes the Context of the task that ran last, so that another SBC can run it.
	SaveFloatStatus()
	// Gate is the address at which a task calls the kernel.
	Gate() abi.Addr
	// MainArgument is the argument of the first task.
	MainArgument() abi.Addr
	// Fault describes the latest Fault.
	Fault() (cause uint64, addr abi.Addr)
	// GiveWay lets other SBCs and the host have their turns, under Boot.Irregular. No lock is held.
	GiveWay()
	// PassTurn has an SBC run next, which may be this one, and moves the clock on to a time if it is not
	// there yet. It is for Boot.Lockstep. No lock is held, and Acknowledge must follow.
	PassTurn(sbc int, time int64)
	// Halt does not return.
	Halt()
}

// Memory is what all SBCs share.
type Memory interface {
	// At returns memory that is known to exist.
	At(abi.Addr) unsafe.Pointer
	// Readable returns a task's bytes, if they exist.
	Readable(addr abi.Addr, size uint64) ([]byte, bool)
	// Writable returns a task's structure, or nil unless it is writable and aligned.
	Writable(addr abi.Addr, size uintptr) unsafe.Pointer
	// IsGlobalWord is a quick Writable for four bytes. It may report false of any but the program's globals and heap.
	IsGlobalWord(abi.Addr) bool

	// NewStack makes a slot's stack exist for every SBC. It returns the address of the Local,
	// below which the stack begins, or 0 if there is no room. Every lock is held.
	// On a board that has threads, the slot's SizedStack may ask for a size.
	NewStack(abi.TaskID) abi.Addr
	// ExitStack is where the stack of the exit handlers begins.
	ExitStack() abi.Addr
	// CallBlocks is the address of abi.BlocksSize bytes, for the arguments of asynchronous calls.
	CallBlocks() abi.Addr
	// Trace is used only under Boot.Tracing.
	Trace() *abi.Trace
	// Code is a range of addresses that holds all of the program's own code. It too is used only under Boot.Tracing.
	Code() (start, end abi.Addr)
	// Link is what the kernel shares with its node, or nil if the program has only this machine.
	Link() *abi.Link
}

// A Timer is a clock with one alarm.
type Timer interface {
	// Now is in nanoseconds since boot, and the same on every SBC.
	Now() int64
	// SetAlarm replaces the alarm's deadline and takes back its interrupt.
	SetAlarm(deadline int64)
	// PauseClock stops the clock and the alarm under Boot.Lockstep, until ResumeClock is given its result.
	PauseClock() int64
	ResumeClock(paused int64)
}

// Interrupts come from the alarm, from the devices, and as IPIs from other SBCs.
type Interrupts interface {
	// Interrupted reports whether an interrupt has come while the kernel ran.
	Interrupted() bool
	// Acknowledge holds interrupts off, takes any IPI, and says what else is pending.
	Acknowledge() (alarm, device bool)
	// EnableInterrupts follows Acknowledge.
	EnableInterrupts()
	// Sleep waits for any interrupt.
	Sleep()
	// WaitForIPI waits for an IPI alone. Interrupted then reports true.
	WaitForIPI()

	SendIPI(sbc int)
	InterruptHost()
}

// Devices interrupt SBC 0, and so do the host's answers.
type Devices interface {
	// CanRoute reports whether a program may have an interrupt, from 1 to below abi.MaxInterrupts.
	CanRoute(irq int) bool
	// Route turns a device's interrupt on or off.
	Route(irq int, on bool)
	// Claim returns HostAnswered, or a pending interrupt that stays masked until Complete, or 0.
	Claim() int
	Complete(irq int)
	// BusAddress is the address by which a device reaches addr. It is 0 if there is none, or
	// if size is not 0 and a task may not read, or write, so many bytes there.
	BusAddress(addr abi.Addr, size uint64, write bool) uint64
}

// Debugger is the board's side of a debugger on the host.
type Debugger interface {
	// HoldRequest is not 0 if a debugger wants this SBC between tasks, or has a task to be aborted.
	HoldRequest() uint32
	// Hold waits for as long as that request lasts. No lock is held.
	Hold(request uint32)
}

// Goroutines is the board's side of a Go program, whose goroutines share each SBC with its tasks.
type Goroutines interface {
	// Notified returns a task for which a goroutine has interrupted this SBC, or 0 if there is no other.
	Notified() abi.TaskID
	// SleepUnlessStuck is Sleep, but also returns, with true, once no goroutine can ever run again.
	SleepUnlessStuck() bool
	// NotePlace leaves word of where a Go task's goroutine is, for a report.
	NotePlace()
	// Callers is runtime.Callers for the goroutine at an address. It is used only under Boot.Tracing.
	Callers(goroutine abi.Addr, pcs []uintptr)
}
