//go:build tamago

package virt

import (
	"math/bits"
	"math/rand/v2"
	"sync/atomic"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
)

// Under Boot.Lockstep a run is a function of its seed. QEMU's choice among harts
// depends on the host, so it is given none: one SBC runs, and the rest are parked.
// The clock counts the instructions of each turn. Between turns it stands still,
// and there alone the machine waits for the host or a debugger.

// In nanoseconds.
const (
	instruction     = 16 // by the machine's clock
	qemuInstruction = memmap.TurnInstruction
	shortestTurn    = 3_000
	checkedTurn     = 1_000_000 // the kernel passes the turn on itself, so this only bounds how late a timer is
	shortestNap     = 20_000
	longestNap      = 20_000_000
	never           = 1 << 62 // the clock does not skip this far, so it cannot overflow
)

const turnsPerDoubling = 1000

// slowdown is how much faster QEMU's clock goes than the machine's.
const slowdown = qemuInstruction / instruction

// lockstep is one SBC's part in the turns.
type lockstep struct {
	*memmap.Turns // nil in an ordinary run
	turnEnd       int64
	dice          rand.PCG
	upsets
}

// readCycle returns QEMU's clock to the nanosecond, if that counts instructions.
func readCycle() int64

// setTimerIn sets the timer relative to one of its instructions, and returns that one's time.
func setTimerIn(ticks int64) (from int64)

func spinAddress() abi.Addr

// park waits for an interrupt, and shows meanwhile that it does.
//
//go:noescape
func park(parked *atomic.Uint32)

// yieldHart has QEMU offer its thread to every other hart.
func yieldHart()

// JoinTurns returns at this SBC's first turn, or at once in an ordinary run.
func (c *CPU) JoinTurns() {
	boot := &tables().Boot
	if !boot.Lockstep {
		return
	}
	disableInterrupts()
	listen(ipiBit)
	c.Turns = &shared().Turns
	c.awaitTurn()
	if hart == 0 {
		c.Awake, c.Spin = 1<<boot.SBCs-1, spinAddress()
	}
	c.beginTurn(0)
	state.interrupted = 1
}

// GiveWay ends this SBC's turn if its time is up. Interrupts are off.
func (c *CPU) GiveWay() {
	if c.Now() >= c.turnEnd {
		c.endTurn()
	}
}

// takeTurnIPI reports whether another SBC has sent this one an IPI in lockstep. Interrupts are off.
func (c *CPU) takeTurnIPI() bool {
	if c.Turns == nil || c.Rung>>hart&1 == 0 {
		return false
	}
	c.Rung &^= 1 << hart
	return true
}

// AskInLockstep posts the request that is in a mailbox, and keeps the machine and its clock still until that is answered.
// It naps at least once, so that what it asks of the goroutine's stack does not depend on the host either.
func (c *CPU) AskInLockstep(m *abi.Mailbox) {
	before := holdInterrupts()
	paused := c.PauseClock()
	number := m.Asked.Add(1)
	c.InterruptHost()
	listen(alarmBit)
	for nap, answered := int64(shortestNap), false; !answered; nap = min(nap+nap/4, longestNap) {
		setTimerIn(nap / tick)
		c.core.WaitInterrupt()
		answered = m.Answered.Load() == number
	}
	setDeadline(abi.Forever)
	c.ResumeClock(paused)
	restoreInterrupts(before)
}

// PassTurn returns when this SBC has the turn again.
func (c *CPU) PassTurn(sbc int, time int64) {
	disableInterrupts()
	c.Clock += max(time-c.Now(), 0)
	c.Awake |= 1 << sbc
	c.endTurnFor(1 << sbc)
}

// endTurn returns when this SBC has the turn again.
func (c *CPU) endTurn() { c.endTurnFor(anySBC) }

const anySBC = ^uint32(0)

// endTurnFor is endTurn, after which one of some SBCs runs.
func (c *CPU) endTurnFor(heirs uint32) {
	c.Clock = c.Now()
	if c.Alarms[hart] = c.alarm; c.shares {
		c.standAside()
		c.Alarms[hart] = c.nextAlarm()
	}
	setDeadline(abi.Forever)
	listen(ipiBit)
	next, waited := c.nextHolder(heirs)
	if next < 0 { // the kernel has a debugger's order to carry out
		c.Awake |= 1 << hart
		c.beginTurn(0)
		state.interrupted = 1
		return
	}
	if c.Awake |= 1 << next; next != int(hart) {
		c.Holder.Store(uint32(next))
		raiseIPI(next)
	}
	if waited || next != int(hart) {
		c.awaitTurn()
	}
	c.beginTurn(c.drawLength())
}

// drawLength draws turns of all magnitudes, at first up to a time slice. Passing the
// turn costs the host as much as thousands of instructions, so a long run
// draws from a range that doubles every so often, up to the default slice.
func (c *CPU) drawLength() int64 {
	const longestTurn = int64(abi.DefaultSlice)
	c.Count++
	if tables().Boot.Checked {
		return checkedTurn
	}
	longest, magnitudes := min(tables().Boot.Slice, longestTurn), int64(4)
	for doublings := c.Count / turnsPerDoubling; doublings > 0 && 2*longest <= longestTurn; doublings-- {
		longest, magnitudes = 2*longest, magnitudes+1
	}
	return shortestTurn + c.roll(longest>>c.roll(magnitudes))
}

func (c *CPU) roll(sides int64) int64 { return int64(c.dice.Uint64()>>1) % sides }

// beginTurn starts the clock. From there on nothing may depend on the host.
func (c *CPU) beginTurn(length int64) {
	c.turnEnd = c.Clock + length
	listen(allBits)
	c.Began = readCycle()
	c.armTurn()
}

// PauseClock keeps the instructions up to ResumeClock off the clock, in lockstep.
func (c *CPU) PauseClock() int64 {
	if c.Turns == nil {
		return 0
	}
	paused := readCycle()
	setDeadline(abi.Forever)
	return paused
}

// ResumeClock takes the result of PauseClock.
func (c *CPU) ResumeClock(paused int64) {
	if c.Turns != nil {
		c.Began += readCycle() - paused
		c.armTurn()
	}
}

// armTurn sets the timer for the kernel's alarm or the end of the turn.
func (c *CPU) armTurn() {
	if c.shares {
		before := holdInterrupts()
		c.rearm()
		restoreInterrupts(before)
	} else {
		c.setTurnTimer(max(min(c.alarm, c.turnEnd)-c.Now(), 0))
	}
}

// setTurnTimer has the timer go off after so many nanoseconds of the machine's clock.
func (c *CPU) setTurnTimer(time int64) {
	wait := (time/instruction + 1) * qemuInstruction
	c.Due = setTimerIn(wait/tick) + wait
}

// awaitTurn returns once it is this SBC's turn, and no other has an instruction left to run.
func (c *CPU) awaitTurn() {
	for c.Holder.Load() != uint32(hart) {
		park(&c.Parked[hart])
		takeIPI()
	}
	for sbc := range tables().Boot.SBCs {
		for sbc != hart && c.Parked[sbc].Load() == 0 {
			yieldHart()
		}
	}
	// One may have been stopped just short of its wait, or been interrupted by a debugger.
	for range 3 {
		yieldHart()
	}
}

// nextHolder waits until the host has answered every request and one of some SBCs has
// work, and draws one. It returns -1 if a debugger needs the kernel first.
func (c *CPU) nextHolder(heirs uint32) (sbc int, waited bool) {
	host, debug := &tables().Host, &tables().Debug
	for nap := int64(shortestNap); ; nap = min(nap+nap/4, longestNap) {
		held := c.obeyHold()
		if waited = waited || held; debug.Victim != 0 {
			return -1, true
		}
		if host.Asked.Load() == host.Answered.Load() {
			if wanting := c.passOver(c.wanting(nap) & heirs); wanting != 0 {
				for range c.roll(int64(bits.OnesCount32(wanting))) {
					wanting &= wanting - 1
				}
				return bits.TrailingZeros32(wanting), waited
			}
			if held { // let the kernel report its deadlock again
				return -1, true
			}
		}
		listen(alarmBit | ipiBit)
		setTimerIn(nap / tick)
		c.core.WaitInterrupt()
		setDeadline(abi.Forever)
		listen(ipiBit)
		takeIPI()
		waited = true
	}
}

// wanting has a bit for each SBC with work. If all sleep, the clock skips to the
// first alarm; but a device keeps the host's time, so then only by a nap.
func (c *CPU) wanting(nap int64) uint32 {
	alarms, wanting := c.Alarms[:tables().Boot.SBCs], c.Awake
	if c.Devices && devicePending() {
		wanting |= 1
	}
	first := int64(abi.Forever)
	for _, alarm := range alarms {
		first = min(first, alarm)
	}
	if c.Devices {
		first = min(first, c.Clock+nap)
	}
	if wanting == 0 && first < never {
		c.Clock = max(c.Clock, first)
	}
	for sbc, alarm := range alarms {
		if alarm <= c.Clock {
			wanting |= 1 << sbc
		}
	}
	return wanting
}

// obeyHold answers a debugger for all SBCs, for between turns all are between tasks.
func (c *CPU) obeyHold() (held bool) {
	debug := &tables().Debug
	for hold := debug.Hold.Load(); hold != 0 && debug.Victim == 0; hold = debug.Hold.Load() {
		for sbc := range tables().Boot.SBCs {
			debug.Held[sbc].Store(hold)
		}
		for held = true; debug.Hold.Load() == hold; takeIPI() {
			c.core.WaitInterrupt()
		}
	}
	return held
}
