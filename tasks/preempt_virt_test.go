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
