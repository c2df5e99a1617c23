//go:build tamago

package virt

import "github.com/concurrent-c/backplane/internal/abi"

// Most of a Go task's instructions are the runtime's and the kernel's, so a turn of random length
// seldom ends in the few that are the program's own. Those follow each kernel call. So in lockstep a task
// is now and then upset there: its turn ends a little later, and the other SBCs run for a long time.

const (
	rarestUpset = 64 // the chance falls with each call on an SBC, down to one in so many
	// An upset comes after up to so many instructions, and as often after up to a half of that, a quarter, and so on.
	farthestUpset   = 4096
	upsetMagnitudes = 7
	wayBack         = 30 // instructions that are surely not yet the program's
	asideTime       = int64(abi.DefaultSlice)
)

// upsets is an SBC's state for that.
type upsets struct {
	chances  int64
	planned  bool // the turn ends by one
	happened bool
}

// MayUpset is called as a task goes on with its own code. It does nothing unless the run is in lockstep.
func (c *CPU) MayUpset() {
	if c.Turns == nil {
		return
	}
	before := holdInterrupts()
	c.happened = false
	if c.chances++; c.roll(min(2+c.chances/2, rarestUpset)) == 0 {
		wait := (wayBack + c.roll(farthestUpset>>c.roll(upsetMagnitudes))) * instruction
		now := c.Now()
		c.planned, c.turnEnd = true, now+wait
		c.setTurnTimer(max(min(wait, c.nextAlarm()-now), 0))
	}
	restoreInterrupts(before)
}

// standAside is called as a turn ends. If that is by an upset, it also interrupts the kernel, which may end a time slice.
func (c *CPU) standAside() {
	if c.planned && c.Clock >= c.turnEnd {
		c.Aside, c.AsideUntil = 1<<hart, c.Clock+asideTime
		c.happened, state.interrupted = true, 1
	}
	c.planned = false
}

// passOver leaves out of some SBCs the one that stands aside, for as long as another has work.
func (c *CPU) passOver(wanting uint32) uint32 {
	if c.Clock >= c.AsideUntil || wanting == c.Aside {
		c.Aside = 0
	}
	return wanting &^ c.Aside
}

// TakeUpset reports, once, whether the running task has been upset. If it is preemptive, it should then yield to its equals.
func (c *CPU) TakeUpset() (happened bool) {
	happened, c.happened = c.happened, false
	return happened
}
