//go:build tamago

package gotask

import (
	"runtime/goos"
	"strings"

	"github.com/concurrent-c/backplane/board/virt"
	"github.com/concurrent-c/backplane/internal/abi"
)

// Goroutines have no priority. They run while no task is ready, and otherwise for a
// share of each time slice, so that neither they nor the collector are starved.
const goroutinesShare = 4 // one part in so many

// allowance is what is left of that share, in nanoseconds.
var allowance int64

// endSlice gives the goroutines their share.
func (t *Task) endSlice() {
	allowance = min(cpu().Tables().Boot.Slice, int64(abi.DefaultSlice)) / goroutinesShare
	if letGoroutinesRun(); cpu().Interrupted() {
		t.preempt()
	}
}

func letGoroutinesRun() {
	if allowance > 0 {
		allowance = virt.LetGoroutinesRun(allowance)
	}
}

// preempt has the kernel attend to an interrupt, and returns when it is t's turn again.
func (t *Task) preempt() { t.switchTo(taskFor(sbc.kernel.Preempt(t.slot))) }

// pin says whether the calling goroutine is an ordinary task, and so is never preempted.
func pin(on bool) { virt.Pin(on) }

// mayUpset lets a seed choose to switch soon. A seeded run is always traced.
func mayUpset() { cpu().MayUpset() }

func holdPreemption()  { virt.HoldPreemption() }
func allowPreemption() { virt.AllowPreemption() }

// enterTasks makes the calling goroutine the root task, until it calls the result.
func enterTasks() (leave func()) {
	pin(true)
	goos.Stuck = func() { go takeOver() }
	return func() {
		goos.Stuck = nil
		pin(false)
	}
}

// takeOver runs the kernel in the place of a task that will never call it again.
func takeOver() {
	pin(true)
	stall(goWait(virt.WaitReason(sbc.wanted.slot.Context.X[abi.GoRoutine])))
}

var sleepsInGo = goReason("waits in time.Sleep, or for input or output")

// goWait words a wait that Go's runtime has named.
func goWait(name string) *Reason {
	if r := goWaits[strings.TrimSuffix(name, " (durable)")]; r != nil {
		return r
	} else if name == "sleep" {
		return sleepsInGo
	}
	return waitsInGo
}
