//go:build !tamago

package gotask

import (
	"time"

	"github.com/concurrent-c/backplane/board/hosted"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/gotask/asleep"
)

// The first look for a deadlock among the goroutines comes soon, and later ones less often.
const (
	firstLook    = 50 * time.Millisecond
	longestPause = time.Second
	// A look stops every goroutine for a moment, and may take one part in so many of the time.
	lookShare = 500
)

// keepsSBC stands until a report is made, for only then is the goroutine's own wait looked up.
var keepsSBC = goReason(waitsInGo.Text)

func noteRun() { cpu().NoteRun() }

// enterTasks watches for a deadlock that involves Go's own waits, until its result is called.
func enterTasks() (leave func()) {
	left := make(chan struct{})
	if asleep.CanTell() {
		go watch(left)
	}
	return func() { close(left) }
}

func watch(left <-chan struct{}) {
	declared := uint64(0)
	for pause := firstLook; ; {
		select {
		case <-left:
			return
		case <-time.After(pause):
		}
		began, runs := time.Now(), cpu().Runs()
		if runs == declared {
			continue
		}
		switch goroutines := asleep.All(hosted.DoorbellFunction); {
		case goroutines == nil || cpu().Runs() != runs:
			pause = max(min(2*pause, longestPause), lookShare*time.Since(began))
		case goroutines.SomeIsIn(hosted.SleepFunction):
			declared = runs
			cpu().DeclareStuck(runs) // another machine may still wake a task
		default:
			stall(keepsSBC)
		}
	}
}

// locateInGo finds where the tasks are that have left the kernel for Go, and what they wait for there. The kernel has halted.
func locateInGo() {
	var goroutines asleep.Goroutines
	for _, t := range &sbc.slots {
		if t == nil || t.slot.State != abi.AwaitingGoroutine || t.local.Why.Text != worksInGo.text && t.local.Why.Text != keepsSBC.text {
			continue
		}
		if goroutines == nil {
			goroutines = asleep.Others()
		}
		g := goroutines[t.own().goroutine.Load()]
		if t.own().inGo = g.Frames; goWaits[g.Wait] != nil {
			t.local.Why = goWaits[g.Wait].words(0, 0)
		}
	}
}
