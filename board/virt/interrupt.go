//go:build tamago

package virt

import (
	"github.com/concurrent-c/backplane/board/virt/memmap"
)

// tick is the period of the machine's clock, in nanoseconds.
const tick = memmap.Tick

// Bits of sip and sie.
const (
	ipiBit    = 1 << 1
	alarmBit  = 1 << 5
	deviceBit = 1 << 9
	allBits   = ipiBit | alarmBit | deviceBit
)

func readTime() int64
func setTimer(ticks int64)
func disableInterrupts()
func enableInterrupts()
func listen(bits uint64)
func takeIPI() (pending uint64)

// Now returns the nanoseconds since boot.
func (c *CPU) Now() int64 {
	if c.Turns != nil {
		return c.Clock + (readCycle()-c.Began)/slowdown
	}
	return readTime() * tick
}

// nearestAlarm is well beyond the time from setting the timer to running a task. If the
// interrupt came sooner, a task that sleeps very briefly would keep all lower ones from running.
// In lockstep that time includes the trace's work, at the slow pace of that clock.
const (
	nearestAlarm         = 10_000
	nearestLockstepAlarm = 14_000
)

// SetAlarm replaces the timer's deadline. A near one goes off late. A far one goes
// off early, which is harmless, because QEMU's own arithmetic overflows on the farthest.
func (c *CPU) SetAlarm(deadline int64) {
	switch c.alarm = max(deadline, c.earliestAlarm()); {
	case c.shares:
		before := holdInterrupts()
		c.rearm()
		restoreInterrupts(before)
	case c.Turns != nil:
		c.armTurn()
	default:
		setDeadline(c.alarm)
	}
}

func (c *CPU) earliestAlarm() int64 {
	if c.Turns != nil {
		return c.Now() + nearestLockstepAlarm
	}
	return c.Now() + nearestAlarm
}

func setDeadline(deadline int64) {
	setTimer((min(deadline, memmap.FarthestAlarm) + tick - 1) / tick)
}

// Interrupted reports whether an interrupt has come while the kernel ran.
func (*CPU) Interrupted() bool { return state.interrupted != 0 }

// Acknowledge holds interrupts off, takes any IPI, and says what else is pending.
func (c *CPU) Acknowledge() (alarm, device bool) {
	disableInterrupts()
	state.interrupted = 0
	pending := takeIPI()
	if c.Turns != nil {
		if pending&ipiBit != 0 { // only a debugger sends one during a turn
			c.turnEnd = 0
		}
		pending |= alarmBit
		c.takeTurnIPI()
	} else if c.shares { // the timer is not the kernel's alone
		return c.Now() >= c.alarm, pending&deviceBit != 0
	}
	return pending&alarmBit != 0, pending&deviceBit != 0
}

// EnableInterrupts follows Acknowledge.
func (c *CPU) EnableInterrupts() {
	if c.shares {
		c.rearm()
	}
	enableInterrupts()
}

// Sleep waits for any interrupt. The wait ends for a pending one even though
// interrupts are off, so none can slip in after the test.
func (c *CPU) Sleep() {
	if c.shares {
		if !c.Interrupted() {
			sleepAsGoroutine(false)
		}
		return
	}
	disableInterrupts()
	switch {
	case c.Interrupted():
	case c.Turns != nil:
		c.Awake &^= 1 << hart
		c.endTurn()
	default:
		c.core.WaitInterrupt()
	}
}

// WaitForIPI waits for an IPI alone. That may have been sent for new work
// as well, so it counts as an interrupt.
func (c *CPU) WaitForIPI() {
	before := holdInterrupts()
	listen(ipiBit)
	c.core.WaitInterrupt()
	takeIPI()
	if state.interrupted = 1; c.shares { // main may go on, with goroutines to preempt, before the kernel attends
		c.rearm()
		restoreInterrupts(before)
	} else {
		listen(allBits)
	}
}

// Halt does not return.
func (c *CPU) Halt() {
	disableInterrupts()
	listen(0)
	for {
		takeIPI()
		c.core.WaitInterrupt()
	}
}
