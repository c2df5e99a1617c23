//go:build tamago

//lint:file-ignore U1000 much of this file is for switch_riscv64.s

package virt

import (
	"fmt"

	"github.com/concurrent-c/backplane/board"
	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

// For switch_riscv64.s.
type context abi.Context

const (
	enabledBit    = 1 << 1 // in sstatus
	wasEnabledBit = 1 << 5

	stackBase = uint64(memmap.StackBase)

	whyInterrupt = uint64(board.Interrupt)
	whyFault     = uint64(board.Fault)
)

// switchState is what the assembly keeps while a task runs.
type switchState struct {
	// interrupted is set by an interrupt that lands in the kernel. Interrupts are then
	// off until the kernel has attended to it. Only this hart uses it, and every loop
	// that reads it has a call or an atomic load besides, so it need not be atomic.
	interrupted uint32
	floatStatus uint32 // 1 under Boot.FloatStatus; runTask tests both words at once

	kernelSP, kernelG, kernelRA uint64
	task                        uint64 // its context
	floatOwner                  uint64 // the context whose fcsr the hart has
	cause, addr, pc             uint64 // of the latest exception
	scratch                     uint64
	retried                     uint64 // the address of the latest exception that was tried again
	raise                       uint64 // the function that turns a page fault in Go code into a panic, or 0
	gate, textEnd               uint64
}

var state switchState

// nobody owns fcsr before the first task does.
var nobody abi.Context

func setVector(first *abi.Context)

//go:noescape
func runTask(c *abi.Context) board.Reason

func initTraps() {
	if tables().Boot.FloatStatus {
		state.floatStatus = 1
	}
	setVector(&nobody)
	listen(allBits)
	enableInterrupts()
}

// RunTask runs a task until it calls the kernel, faults or is interrupted.
func (*CPU) RunTask(c *abi.Context) board.Reason { return runTask(c) }

// SaveFloatStatus puts fcsr in its owner's Context, which runTask does only when another task follows.
func (*CPU) SaveFloatStatus() { disownFloatStatus(&nobody) }

//go:noescape
func disownFloatStatus(heir *abi.Context)

// Gate is the address at which a task calls the kernel.
func (*CPU) Gate() abi.Addr { return abi.Addr(state.gate) }

// MainArgument is the address of argv.
func (*CPU) MainArgument() abi.Addr { return memmap.ArgsBase }

// Fault describes the latest board.Fault.
func (*CPU) Fault() (cause uint64, addr abi.Addr) { return state.cause, abi.Addr(state.addr) }

// kernelFault seems to be called by the kernel's own instruction that took an exception.
func kernelFault() {
	panic(fmt.Sprintf("exception %d at address %#x, pc %#x", state.cause, state.addr, state.pc))
}
