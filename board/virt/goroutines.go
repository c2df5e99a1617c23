//go:build tamago

package virt

import (
	"runtime/goos"
	"time"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A Go program has goroutines and timers of its own, which must go on while the
// kernel is idle. So there the kernel sleeps as a goroutine does, and the hart sleeps only
// when Go's scheduler is idle too. scheduler.go has the way to that scheduler.

// ShareWithGoroutines prepares the SBC for a Go program. A page fault will seem
// to call raise; the results point at that fault's address and pc.
func (c *CPU) ShareWithGoroutines(raise uintptr) (addr, pc *uintptr) {
	goos.Interrupted, goos.Alarm, goos.AdvanceAlarm = &state.interrupted, &c.goAlarm, c.advanceGoAlarm
	goos.Slice, goos.Sleep = c.goroutineSlice, c.sleepUntil
	goos.Notify = func(task uint32) { c.Notify(abi.TaskID(task)) }
	state.raise = uint64(raise)

	disableInterrupts()
	c.shares, c.goAlarm, handlerG = true, abi.Forever, shareScheduler()
	setGoVector()
	c.JoinTurns()
	c.EnableInterrupts()
	return (*uintptr)(unsafe.Pointer(&state.addr)), (*uintptr)(unsafe.Pointer(&state.pc))
}

// goroutineSlice is that of the tasks, but no longer than Go's own. In lockstep it varies as theirs does.
func (c *CPU) goroutineSlice() int64 {
	slice := min(tables().Boot.Slice, int64(10*time.Millisecond))
	if c.Turns == nil {
		return slice
	}
	before := holdInterrupts()
	slice = slice/4 + c.roll(slice*3/2)
	restoreInterrupts(before)
	return slice
}

// SleepUnlessStuck is Sleep, but also returns, with true, once no goroutine can ever run again.
func (c *CPU) SleepUnlessStuck() bool {
	if !c.Interrupted() {
		sleepAsGoroutine(true)
	}
	return !c.Interrupted()
}

// notices lists the tasks that have been notified, each once.
var notices struct {
	first, last abi.TaskID
	next        [abi.MaxTasks]abi.TaskID
	listed      [abi.MaxTasks]bool
}

// Notify interrupts the kernel, with news for a task. Any goroutine may call it, and so may the scheduler.
func (c *CPU) Notify(task abi.TaskID) {
	HoldPreemption()
	if n := &notices; !n.listed[task] {
		if n.first == 0 {
			n.first = task
		} else {
			n.next[n.last] = task
		}
		n.last, n.next[task], n.listed[task] = task, 0, true
	}
	state.interrupted = 1
	AllowPreemption()
}

// Notified returns the next such task, or 0. Go's timers may have one, so it first runs those that are due.
func (c *CPU) Notified() abi.TaskID {
	n := &notices
	if n.first == 0 {
		runTimers()
	}
	task := n.first
	n.first, n.listed[task] = n.next[task], false
	return task
}

// Callers is runtime.Callers for the goroutine at an address.
func (*CPU) Callers(goroutine abi.Addr, pcs []uintptr) { callers(at(goroutine), pcs) }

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
