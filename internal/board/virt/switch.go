//go:build tamago

//lint:file-ignore U1000 much of this file is for switch_riscv64.s

package virt

import (
	"fmt"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/board"
)

// For switch_riscv64.s.
type context abi.Context

const (
	enabledBit    = 1 << 1 // in sstatus
	wasEnabledBit = 1 << 5

	stackBase = uint64(abi.StackBase)

	whyCall      = uint64(board.Call)
	whyInterrupt = uint64(board.Interrupt)
	whyFault     = uint64(board.Fault)
)

// switchState is what the assembly keeps while a task runs.
type switchState struct {
	kernelSP, kernelG, kernelRA uint64
	task                        uint64 // its context, which also owns fcsr
	cause, addr, pc             uint64 // of the latest exception
	scratch                     uint64
	retried                     uint64 // the address of the latest exception that was tried again
	raise                       uint64 // the function that turns a page fault in Go code into a panic, or 0
	floatStatus                 bool
	gate, textEnd               uint64
}

var state switchState

// nobody owns fcsr before the first task does.
var nobody abi.Context

func setVector(first *abi.Context)

//go:noescape
func enter(c *abi.Context) board.Reason

func initTraps() {
	state.floatStatus = tables().Boot.FloatStatus
	setVector(&nobody)
	listen(allBits)
	enableInterrupts()
}

// Enter runs a task until it calls the kernel, faults or is interrupted.
func (*CPU) Enter(c *abi.Context) board.Reason { return enter(c) }

// Gate is the address at which a task calls the kernel.
func (*CPU) Gate() abi.Addr { return abi.Addr(state.gate) }

// Fault describes the latest board.Fault.
func (*CPU) Fault() (cause uint64, addr abi.Addr) { return state.cause, abi.Addr(state.addr) }

// kernelFault seems to be called by the kernel's own instruction that took an exception.
func kernelFault() {
	panic(fmt.Sprintf("exception %d at address %#x, pc %#x", state.cause, state.addr, state.pc))
}
