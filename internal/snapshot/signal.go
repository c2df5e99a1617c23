package snapshot

import (
	"bytes"
	"fmt"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A Signaled machine is a Linux process on x86-64. Its faults are signals, not RISC-V's exceptions.
type Signaled interface {
	// Signal is the one that has ended the run.
	Signal() Signal
}

// Signal is what a handler is told of a fault.
type Signal struct {
	Number, Code int      // si_signo and si_code
	PageError    uint16   // the processor's error code for a page fault
	Addr         abi.Addr // si_addr
}

// Linux's numbers, which the system that this is compiled for may not share.
const (
	sigIll  = 4
	sigTrap = 5
	sigAbrt = 6
	sigBus  = 7
	sigFPE  = 8
	sigSegv = 11

	fpeIntDiv = 1
	siKernel  = 0x80 // the processor has given no address

	pageErrorWrite = 1 << 1
	pageErrorFetch = 1 << 4
)

var ud2 = []byte{0x0f, 0x0b} // what __builtin_trap compiles to

// signal describes the one that t took.
func (d *decoder) signal(t *abi.Task, s Signal) (kind, cause string) {
	pc := abi.Addr(d.machine.Context(t).X[abi.PC])
	switch {
	case s.Number == sigAbrt:
		return Failure, "abort was called"
	case s.Code <= 0:
		return Fault, fmt.Sprintf("it was sent signal %d", s.Number)
	case s.Number == sigTrap, s.Number == sigIll && bytes.HasPrefix(d.machine.From(pc), ud2):
		return Fault, trapInstruction
	case s.Number == sigIll:
		return Fault, d.illegalInstruction(t)
	case s.Number == sigFPE && s.Code == fpeIntDiv:
		return Fault, "division by zero, or of the most negative integer by -1"
	case s.Number == sigFPE:
		return Fault, "a floating-point exception that the program had enabled"
	case s.Number == sigSegv, s.Number == sigBus:
		return Fault, d.memorySignal(t, s)
	}
	return Fault, fmt.Sprintf("signal %d at address %#x", s.Number, s.Addr)
}

func (d *decoder) memorySignal(t *abi.Task, s Signal) string {
	access := "a read of"
	if s.PageError&pageErrorFetch != 0 {
		access = "a jump to"
	} else if s.PageError&pageErrorWrite != 0 {
		access = "a write to"
	}
	switch {
	case s.Code == siKernel && s.Addr != 0: // the board gives one if the stack had no room for the timer's handler
		_, size := d.machine.StackRange(t)
		return stackOverflow(size)
	case s.Code == siKernel:
		return "bad pointer: an address that no memory can have, or a misaligned vector"
	case s.Number == sigBus:
		return fmt.Sprintf("bus error: %s address %#x, which may lie past the end of a mapped file", access, s.Addr)
	case s.PageError&pageErrorWrite != 0 && len(d.machine.From(s.Addr)) != 0:
		return readOnly(s.Addr)
	}
	return d.badAccess(t, access, s.Addr)
}
