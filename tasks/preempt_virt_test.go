//go:build tamago

package tasks_test

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/tasks"
)

// In one process a preemptive task runs beside the others, so these rules hold only on the SBCs.

// outlastSlices computes until a few time slices have ended.
func outlastSlices() {
	for began := time.Now(); time.Since(began) < 3*abi.DefaultSlice; {
	}
}

func TestWhoKeepsTheSBCFromAPreemptiveTask(t *testing.T) {
	keepers := []struct {
		options []tasks.Option
		keep    func()
	}{
		{[]tasks.Option{tasks.Preemptive(), tasks.Priority(1)}, outlastSlices},
		{nil, outlastSlices},
		{nil, func() { time.Sleep(3 * abi.DefaultSlice) }},
	}
	for _, k := range keepers {
		tasks.Run(func(m *tasks.Task) {
			var steps atomic.Int64
			var stop atomic.Bool
			other := start(m, func(*tasks.Task) {
				for !stop.Load() {
					steps.Add(1)
				}
			}, tasks.Preemptive())
			var during int64
			joinAll(m, start(m, func(keeper *tasks.Task) {
				for steps.Load() == 0 {
					keeper.Sleep(time.Millisecond)
				}
				before := steps.Load()
				k.keep()
				during = steps.Load() - before
				stop.Store(true)
			}, k.options...), other)
			equal(t, during, int64(0))
		})
	}
}

func TestAnOrdinaryTaskIsNotPreemptedBetweenItsCalls(t *testing.T) {
	tasks.Run(func(m *tasks.Task) {
		var ticks atomic.Int64
		var stop atomic.Bool
		tick := func(sleep func(time.Duration)) {
			for ; !stop.Load(); sleep(100 * time.Microsecond) {
				ticks.Add(1)
			}
		}
		go tick(time.Sleep)
		high := start(m, func(h *tasks.Task) { tick(h.Sleep) }, tasks.Preemptive(), tasks.Priority(1))
		m.Sleep(time.Millisecond)
		before := ticks.Load()
		outlastSlices()
		equal(t, ticks.Load(), before)
		stop.Store(true)
		joinAll(m, high)
	})
}

// What the loops below read and write.
var (
	stopLoop  atomic.Bool
	loopSum   float64
	loopCount int64
	loopLink  *link
	loopWide  struct {
		_    [1 << 16]byte
		last atomic.Int32
	}
)

// Most of these begin with a sequence in which Go does not allow preemption, and QEMU interrupts them only there.
func TestAHigherTaskPreemptsEveryKindOfLoopWithoutCalls(t *testing.T) {
	first, wide := new(link), &loopWide
	for _, loop := range []func(){
		func() { spinUntil(&stopLoop) },
		func() { // constants that are fetched by way of the assembler's own register
			for x := 0.0; ; x = x*1.0000001 + 0.125 {
				if loopSum = x; stopLoop.Load() {
					return
				}
			}
		},
		func() { // a store to a package variable
			for i := int64(0); ; i++ {
				if loopCount = i; stopLoop.Load() {
					return
				}
			}
		},
		func() { // a write barrier
			for {
				if loopLink = first; stopLoop.Load() {
					return
				}
			}
		},
		func() { // a distant field
			for wide.last.Load() == 0 {
			}
		},
		func() {
			for !wide.last.CompareAndSwap(1, 0) {
			}
		},
	} {
		stopLoop.Store(false)
		wide.last.Store(0)
		tasks.Run(func(m *tasks.Task) {
			var began atomic.Bool
			spinner := start(m, func(*tasks.Task) {
				began.Store(true)
				loop()
			}, tasks.Preemptive(), tasks.Priority(-1))
			for again := true; again; m.Sleep(time.Millisecond) {
				again = !began.Load()
			}
			stopLoop.Store(true)
			wide.last.Store(1)
			joinAll(m, spinner)
		})
	}
}
