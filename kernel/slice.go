package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// Equals take turns at the end of each time slice. Slices follow each other
// whoever runs: beginning one at each switch would cost a setting of the timer.

func (k *Kernel) startSlice() {
	k.sliceEnd = k.after(k.sliceLength())
	k.advanceAlarm(k.sliceEnd)
}

// endSlice moves the task that was running behind its equals, unless it is Unsliced. The caller sets the alarm.
func (k *Kernel) endSlice(running abi.TaskID) {
	k.sliceEnd = 0
	k.slices++
	if running != 0 && k.task(running).Next != running && !k.task(running).Unsliced { // the host, which samples Ready, sees no gap
		k.yield(k.task(running))
	}
	if k.me.Ready != 0 {
		k.sliceEnd = k.after(k.sliceLength())
	}
}

// sliceLength is that of the next time slice. An irregular one is from a quarter
// to seven quarters of Boot.Slice, so that no loop stays in step with the slices.
func (k *Kernel) sliceLength() int64 {
	boot := &k.tables.Boot
	if !boot.Irregular {
		return boot.Slice
	}
	const steps = 1 << 12
	return min(boot.Slice, abi.Forever/2) / steps * (steps/4 + int64(k.random()%(steps*3/2)))
}
