//go:build linux

package unix

import (
	"syscall"
	"time"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// An interrupt is a bit in the SBC's Pending word. A thread that sleeps on that word is
// woken, and any other is sent a signal, whose handler takes a running task into the kernel.

const (
	futexWait    = 128 // both are private to the process
	futexWake    = 129
	absoluteTime = 1
)

// spinsPerPause brings a turn of the kernel's idle loop near the 10 ns that it reckons with.
const spinsPerPause = 4

// Now is in nanoseconds since the program started.
func (*CPU) Now() int64 { return int64(call(machine.Now, 0)) }

// nearestAlarm is well beyond the time from setting the timer to running a task. If the
// signal came sooner, a task that sleeps very briefly would keep all lower ones from running.
const nearestAlarm = 25 * time.Microsecond

// SetAlarm replaces the alarm's deadline. A near one goes off late.
func (c *CPU) SetAlarm(deadline int64) {
	var timer struct{ interval, value [2]int64 }
	if deadline < abi.Forever-machine.Started {
		deadline = max(deadline, c.Now()+int64(nearestAlarm)) + machine.Started
		timer.value = [2]int64{deadline / int64(time.Second), deadline % int64(time.Second)}
	}
	syscall.RawSyscall6(syscall.SYS_TIMER_SETTIME, uintptr(c.thread.Alarm), absoluteTime, uintptr(unsafe.Pointer(&timer)), 0, 0, 0)
}

// Interrupted reports whether an interrupt is pending. The kernel asks
// while it spins, so this also tells the processor that it does.
func (c *CPU) Interrupted() bool {
	if c.thread.Spins++; c.thread.Spins%spinsPerPause == 0 {
		relax()
	}
	return c.thread.Pending.Load() != 0
}

// Acknowledge takes all that is pending.
func (c *CPU) Acknowledge() (alarm, device bool) {
	pending := c.thread.Pending.Swap(0)
	return pending&abi.UnixAlarm != 0, pending&abi.UnixAnswer != 0
}

// EnableInterrupts does nothing: a signal that lands in the kernel only sets its bit.
func (*CPU) EnableInterrupts() {}

// Sleep waits for any interrupt.
func (c *CPU) Sleep() {
	if l := link(); l != nil && c.id == 0 {
		c.pollLink(l)
	}
	c.await(^uint64(abi.UnixSleeping))
}

// WaitForIPI waits for an IPI alone. Interrupted then reports true.
func (c *CPU) WaitForIPI() {
	c.await(abi.UnixIPI)
	c.thread.Pending.Or(abi.UnixNoticed)
	c.thread.Pending.And(^uint64(abi.UnixIPI))
}

// await sleeps until one of the bits is pending. It does not return once the run is over.
func (c *CPU) await(bits uint64) {
	word := &c.thread.Pending
	word.Or(abi.UnixSleeping)
	for {
		pending := word.Load()
		if machine.Stopping.Load() != 0 && tables.Outcome.End.Load() != abi.Running {
			call(machine.Park, 0)
		}
		if pending&bits != 0 {
			break
		}
		syscall.RawSyscall6(syscall.SYS_FUTEX, uintptr(unsafe.Pointer(word)), futexWait, uintptr(pending), 0, 0, 0)
	}
	word.And(^uint64(abi.UnixSleeping))
}

// SendIPI interrupts an SBC.
func (*CPU) SendIPI(sbc int) { interrupt(sbc, abi.UnixIPI) }

func interrupt(sbc int, bit uint64) {
	s := &machine.SBC[sbc]
	switch before := s.Pending.Or(bit); {
	case before&bit != 0:
	case before&abi.UnixSleeping != 0:
		syscall.RawSyscall6(syscall.SYS_FUTEX, uintptr(unsafe.Pointer(&s.Pending)), futexWake, 1, 0, 0, 0)
	case s.ThreadID.Load() != 0:
		syscall.RawSyscall6(syscall.SYS_TGKILL, uintptr(machine.Process), uintptr(s.ThreadID.Load()), uintptr(machine.Signal), 0, 0, 0)
	}
}

// InterruptAll has every SBC notice that the run is over.
func InterruptAll() {
	for sbc := range int(machine.SBCs) {
		interrupt(sbc, abi.UnixIPI)
	}
}
