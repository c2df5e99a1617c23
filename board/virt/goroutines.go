//go:build tamago

package virt

import (
	"runtime/goos"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A Go program has goroutines and timers of its own, which must go on while the
// kernel is idle. So there the kernel sleeps as a goroutine does, and the hart
// sleeps only when the Go runtime is idle too.

// ShareWithGoroutines prepares the SBC for a Go program. A page fault will seem
// to call raise; the results point at that fault's address and pc.
func (c *CPU) ShareWithGoroutines(raise uintptr) (addr, pc *uintptr) {
	c.woken = make(chan struct{}, 1)
	goos.Idle = c.idle
	state.raise = uint64(raise)
	return (*uintptr)(unsafe.Pointer(&state.addr)), (*uintptr)(unsafe.Pointer(&state.pc))
}

func (c *CPU) sleepAsGoroutine() {
	if !c.Interrupted() {
		c.sleeping = true
		<-c.woken
	}
}

// idle is called by the runtime, with the time of its next timer.
func (c *CPU) idle(until int64) {
	if !c.sleeping {
		if until != abi.Forever {
			c.Nap(until - nanotime())
		}
		return
	}
	deadline := until - tables().Boot.Epoch
	disableInterrupts()
	for !c.Interrupted() {
		if deadline < c.alarm && until != abi.Forever {
			c.waitUntil(deadline)
		} else {
			c.core.WaitInterrupt()
		}
		enableInterrupts() // lets in whatever ended the wait
		if until != abi.Forever {
			break
		}
		disableInterrupts() // a wait may end for nothing, which the runtime would take for a deadlock
	}
	if c.Interrupted() {
		c.sleeping = false
		c.woken <- struct{}{}
	}
}

// Nap stops the hart for some nanoseconds, whatever comes for the kernel meanwhile.
func (c *CPU) Nap(time int64) {
	disableInterrupts()
	listen(alarmBit)
	c.waitUntil(c.Now() + min(time, 1e12))
	listen(allBits)
	if !c.Interrupted() {
		enableInterrupts()
	}
}

// waitUntil borrows the timer from the kernel.
func (c *CPU) waitUntil(deadline int64) {
	setDeadline(deadline)
	c.core.WaitInterrupt()
	setDeadline(c.alarm)
}

// Goroutine returns the address of the caller's g, by which the host finds its stack.
func Goroutine() uint64

// For NotePlace; see memmap.GoPlaceSymbol.
//
//lint:ignore U1000 it is for goroutines_riscv64.s and the host
var place [3]uint64

// NotePlace leaves word of where its caller is, whose goroutine may never be
// parked for the host to see. It must be inlined, to have no frame of its own.
func (*CPU) NotePlace() { notePlace() }

func notePlace()
