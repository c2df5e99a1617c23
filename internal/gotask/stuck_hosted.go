//go:build !tamago

package gotask

import (
	"time"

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

// enterTasks watches for a deadlock that involves Go's own waits, until its result is called. A link to other machines may always bring work.
func enterTasks() (leave func()) {
	left := make(chan struct{})
	if cpu().Link() == nil && asleep.CanTell() {
		go watch(left)
	}
	return func() { close(left) }
}

func watch(left <-chan struct{}) {
	for pause := firstLook; ; {
		select {
		case <-left:
			return
		case <-time.After(pause):
		}
		began := time.Now()
		if goroutines := asleep.All(); goroutines != nil {
			declareStuck(goroutines)
			return
		}
		pause = max(min(2*pause, longestPause), lookShare*time.Since(began))
	}
}

// declareStuck has the kernel report a deadlock. No other goroutine will ever run, which the race detector cannot know.
//
//go:norace
func declareStuck(goroutines map[uint64]asleep.Goroutine) {
	why := waitsInGo
	for _, t := range &sbc.slots {
		if t == nil {
			continue
		}
		p := t.own()
		g := goroutines[p.goroutine.Load()]
		switch isWorker := p != &t.place; {
		case t == sbc.wanted && t.slot.State == abi.Ready && !isWorker:
			why, p.stuckAt = goWait(g.Wait), g.Frames
		case isWorker && t.slot.State == abi.AwaitingGoroutine && t.local.Why.Text == worksInGo.text:
			t.local.Why, p.stuckAt = goWait(g.Wait).words(0, 0), g.Frames
		}
	}
	if !cpu().DeclareStuck() {
		stall(why)
	}
}
