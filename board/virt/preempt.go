//go:build tamago

//lint:file-ignore U1000 much of this file is for preempt_riscv64.s

package virt

import (
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// In a Go program interrupts stay on while the kernel has one to attend to, for goroutines
// are preempted whether or not a task will ever call the kernel. The kernel's own sources are masked
// meanwhile. The one timer serves the kernel, Go's scheduler and, in lockstep, the end of the turn.

// sharing is an SBC's state for that.
type sharing struct {
	shares     bool  // the program is in Go
	goAlarm    int64 // the scheduler's deadline, by nanotime
	programmed int64 // the timer's deadline, outside lockstep
}

var (
	trapped         abi.Context    // see memmap.GoTrapSymbol
	handlerG        unsafe.Pointer // the goroutine whose stack handleInterrupt uses
	exceptionVector uint64
)

func setGoVector()
func readPending() uint64

// holdInterrupts turns interrupts off, until restoreInterrupts is given its result.
func holdInterrupts() (before uint64)
func restoreInterrupts(before uint64)

// handleInterrupt is like a signal handler: it may come between any two instructions, and so stores no pointer.
func handleInterrupt() {
	c := SBC
	if c.Turns != nil && c.Now() >= c.turnEnd {
		// A turn never ends with an SBC's lock held, since whoever waited for it would stop the machine.
		if held, _ := tables().Locks(); held == 0 {
			c.endTurn()
		}
	}
	interruptGoroutine(&trapped.X, c.noteInterrupts())
	c.rearm()
}

// noteInterrupts records what has come for the kernel, and reports whether the scheduler's alarm has gone off. Interrupts are off.
func (c *CPU) noteInterrupts() (due bool) {
	now, pending := c.Now(), readPending()
	if c.takeTurnIPI() || pending&(ipiBit|deviceBit) != 0 || now >= c.alarm {
		state.interrupted = 1
	}
	if pending&alarmBit != 0 {
		// QEMU may deliver an old deadline just after a new one was set. Only setting the timer again clears that.
		c.programmed = 0
	}
	if due = now >= c.goDeadline(); due {
		c.goAlarm = abi.Forever
	}
	return due
}

// goDeadline is goAlarm by the machine's clock.
func (c *CPU) goDeadline() int64 {
	if c.goAlarm == abi.Forever {
		return abi.Forever
	}
	return c.goAlarm - tables().Boot.Epoch
}

// nextAlarm is the first deadline that the kernel or the scheduler has yet to hear of.
func (c *CPU) nextAlarm() int64 {
	if state.interrupted != 0 {
		return c.goDeadline()
	}
	return min(c.alarm, c.goDeadline())
}

// leastProgress is how long a turn that is over goes on while it cannot be ended: more than the way back from the handler.
const leastProgress = 4_000

// rearm sets the timer, and masks the interrupts that would only say again what is known. Interrupts are off.
func (c *CPU) rearm() {
	deadline, bits := c.nextAlarm(), uint64(allBits)
	if state.interrupted != 0 {
		bits = alarmBit
	}
	switch {
	case c.Turns != nil:
		c.setTurnTimer(max(min(deadline, c.turnEnd)-c.Now(), leastProgress))
	case deadline == abi.Forever:
		bits &^= alarmBit
	case deadline != c.programmed:
		c.programmed = deadline
		setDeadline(deadline)
	}
	listen(bits)
}

// advanceGoAlarm has the scheduler interrupted no later than a time, or as soon as SetAlarm allows.
func (c *CPU) advanceGoAlarm(time int64) {
	before := holdInterrupts()
	if time = max(time, tables().Boot.Epoch+c.earliestAlarm()); time < c.goAlarm {
		c.goAlarm = time
		c.rearm()
	}
	restoreInterrupts(before)
}

// sleepUntil stops the hart for the scheduler, which has nothing to run.
func (c *CPU) sleepUntil(time int64, forKernel bool) {
	disableInterrupts()
	switch c.goAlarm = time; {
	case forKernel && c.Interrupted():
	case c.Turns == nil:
		c.rearm()
		c.core.WaitInterrupt()
	case c.Rung>>hart&1 == 0:
		c.Awake &^= 1 << hart
		c.endTurn()
	}
	c.noteInterrupts()
	if !forKernel || !c.Interrupted() { // or else the kernel is next, and sees to the timer
		c.rearm()
	} else {
		listen(0)
	}
	enableInterrupts()
}

// Nap stops the hart for some nanoseconds, whatever comes meanwhile. In lockstep it only ends the turn.
func (c *CPU) Nap(time int64) {
	before := holdInterrupts()
	if c.Turns != nil {
		c.endTurn()
		c.noteInterrupts()
	} else {
		c.programmed = c.Now() + min(time, 1e12)
		listen(alarmBit)
		setDeadline(c.programmed)
		c.core.WaitInterrupt()
	}
	c.rearm()
	restoreInterrupts(before)
}
