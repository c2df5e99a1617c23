// Package unix is the board on which a C program is one Linux process, and each SBC one
// of its threads. Its other half is the C run-time in internal/crt/unix, which has the
// signal handlers, the stacks and all machine code.
//
// Go's runtime is not started while the program runs. The kernel allocates nothing and
// starts no goroutine, so all that it needs is a g whose stack limit is never reached. Thus the
// process has no thread, signal handler or timer of Go's, it may fork, and a task is entered by
// a plain jump. In return, nothing that a CPU's methods reach may allocate, depend
// on a package's initialization, or be written in Go's assembly with its stack-based convention.
// The runtime is started once the run is over, if there are Remains to report on.
package unix

import (
	"unsafe"

	"github.com/concurrent-c/backplane/board"
	"github.com/concurrent-c/backplane/internal/abi"
)

var (
	machine *abi.UnixMachine
	cpus    [abi.MaxSBCs]CPU
	tables  *abi.Tables

	// Go cannot align a variable to a page, so the tables lie somewhere in this.
	room [unsafe.Sizeof(abi.Tables{}) + abi.PageSize]byte

	runTask func(*abi.Context) board.Reason
	relax   func()
	call    func(function abi.Addr, argument uint64) uint64
)

// CPU is one SBC.
type CPU struct {
	id     int
	thread *abi.UnixSBC
}

// Boot fills in the tables. It comes before all else.
func Boot(m *abi.UnixMachine) {
	machine = m
	start := unsafe.Pointer(&room)
	tables = (*abi.Tables)(unsafe.Add(start, -uintptr(start)%abi.PageSize))
	boot := &tables.Boot
	boot.SBCs, boot.Slice, boot.MainStack, boot.TaskStack = m.SBCs, m.Slice, m.MainStack, m.TaskStack
	boot.Header, boot.TextEnd, boot.DataStart, boot.Tracing = m.Header, m.DataStart, m.DataStart, m.Trace != 0
	boot.Linked = m.Link != 0
	bind(&runTask, &m.RunTask)
	bind(&relax, &m.Relax)
	bind(&call, &m.Call)
	for id := range cpus {
		cpus[id] = CPU{id, &m.SBC[id]}
	}
}

// bind makes a function of machine code that follows Go's register convention.
// A function value is a pointer to the address of its code.
func bind[F any](function *F, code *abi.Addr) { *(**abi.Addr)(unsafe.Pointer(function)) = code }

// SBC returns one of the processors.
func SBC(id int) *CPU { return &cpus[id] }

// ID is the SBC's number.
func (c *CPU) ID() int { return c.id }

// Tables returns the kernel's shared state.
func (*CPU) Tables() *abi.Tables { return tables }

// RunTask runs a task until it calls the kernel, faults or is interrupted.
func (*CPU) RunTask(c *abi.Context) board.Reason { return runTask(c) }

// Gate is the address at which a task calls the kernel.
func (*CPU) Gate() abi.Addr { return machine.Gate }

// MainArgument is 0: the C run-time has kept main's arguments.
func (*CPU) MainArgument() abi.Addr { return 0 }

// Fault describes the latest board.Fault. The cause has the signal, from bit 16 a page fault's error code, and from bit 32 the si_code.
func (c *CPU) Fault() (cause uint64, addr abi.Addr) {
	return c.thread.Cause, abi.Addr(c.thread.Address)
}

// GiveWay does nothing, for this board has no irregular schedules.
func (*CPU) GiveWay() {}

// PassTurn likewise does nothing.
func (*CPU) PassTurn(int, int64) {}

// Halt stops the other SBCs, reports, and ends the process.
func (*CPU) Halt() { call(machine.Halt, 0) }

// HaltOnFault ends the run after a fault in the kernel itself, which has used
// an address that its task gave it. The fault counts as that task's.
func (c *CPU) HaltOnFault() {
	cause, addr := c.Fault()
	outcome := &tables.Outcome
	if c.thread.Context != 0 {
		outcome.Task = (*abi.Task)(at(c.thread.Context - abi.Addr(unsafe.Offsetof(abi.Task{}.Context)))).ID
	}
	outcome.Details = [3]uint64{cause, uint64(addr)}
	outcome.End.Store(abi.Faulted)
	c.Halt()
}

// HoldRequest is not 0 once the run is over. There is no debugger.
func (*CPU) HoldRequest() uint32 { return uint32(machine.Stopping.Load()) }

// Hold does not return.
func (*CPU) Hold(uint32) { call(machine.Park, 0) }

// These do nothing, for no task is a goroutine.

func (*CPU) Notified() abi.TaskID        { return 0 }
func (*CPU) SleepUnlessStuck() bool      { return false }
func (*CPU) NotePlace()                  {}
func (*CPU) Callers(abi.Addr, []uintptr) {}

// PauseClock does nothing, for this board has no lockstep.
func (*CPU) PauseClock() int64 { return 0 }

// ResumeClock does nothing either.
func (*CPU) ResumeClock(int64) {}
