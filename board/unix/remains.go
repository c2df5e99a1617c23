package unix

import (
	"time"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// GuardSize is that of the unmapped area below each stack.
const GuardSize = abi.UnixGuard

// Remains are what a run leaves to report on. Its memory is this process's own.
type Remains struct {
	Tables    *abi.Tables
	Trace     *abi.Trace // nil unless tracing
	TraceFile string
	TimedOut  bool
	Timeout   time.Duration // 0 if it was Ctrl-C that stopped the run
	Now       int64         // when the run ended

	AtTerminal bool // standard error was a terminal at the start
}

// Collect returns the Remains of a run that ended at the given time. It needs Go's runtime.
func Collect(now int64) *Remains {
	r := &Remains{Tables: tables, TimedOut: tables.Outcome.End.Load() == abi.Running, Timeout: time.Duration(machine.Timeout), Now: now, AtTerminal: machine.AtTerminal != 0}
	if machine.Trace != 0 {
		r.Trace = (*abi.Trace)(at(machine.Trace))
	}
	if machine.TraceFile != 0 { // one of several machines has none
		r.TraceFile = cString(machine.TraceFile)
	}
	return r
}

func cString(addr abi.Addr) string {
	length := 0
	for *(*byte)(at(addr + abi.Addr(length))) != 0 {
		length++
	}
	return unsafe.String((*byte)(at(addr)), length)
}

// Stack returns the extent of a slot's stack.
func (*Remains) Stack(id abi.TaskID) (low, high abi.Addr) {
	return machine.Stacks[id].Low, machine.Stacks[id].High
}

// ExitStack returns the extent of the exit handlers' stack.
func (r *Remains) ExitStack() (low, high abi.Addr) { return r.Stack(0) }

// Registers returns a task's registers by their DWARF numbers. Unless it reports that all are
// valid, only the frame pointer, the stack pointer and the program counter of a kernel call are.
func (r *Remains) Registers(id abi.TaskID) (registers [abi.UnixRegisters]uint64, all bool) {
	const rbp, rsp, rip = 6, 7, 16
	c := &r.Tables.Tasks[id].Context
	if c.Trapped != 0 {
		return [abi.UnixRegisters]uint64(c.F[:]), true
	}
	registers[rbp], registers[rsp], registers[rip] = c.X[abi.S0], c.X[abi.SP], c.X[abi.PC]
	return registers, false
}

// Outcome says how the run has ended. It does not need Go's runtime.
func Outcome() *abi.Outcome { return &tables.Outcome }
