//go:build tamago

package tasks_test

import (
	"bytes"
	"iter"
	"os"
	"runtime"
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
	loopText  string
	loopValue any
	loopWide  struct {
		_    [1 << 16]byte
		last atomic.Int32
	}
)

// Most of these begin with a sequence in which Go does not allow preemption, and QEMU interrupts them only there.
func TestAHigherTaskPreemptsEveryKindOfLoopWithoutCalls(t *testing.T) {
	first, wide, text := new(link), &loopWide, t.Name()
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
		func() { // the same, with an unsafe instruction after the branch that is not taken
			for !stopLoop.Load() {
				loopText, loopValue = text, loopLink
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

// preemptOften runs loop in a low task, and returns after it has preempted that so many times, with a collection each time.
func preemptOften(times int, loop, stop func()) {
	tasks.Run(func(m *tasks.Task) {
		var began atomic.Bool
		spinner := start(m, func(*tasks.Task) {
			began.Store(true)
			loop()
		}, tasks.Preemptive(), tasks.Priority(-1))
		joinAll(m, start(m, func(high *tasks.Task) {
			for times > 0 {
				if high.Sleep(time.Millisecond); began.Load() {
					runtime.GC()
					times--
				}
			}
			stop()
		}, tasks.Preemptive()), spinner)
	})
}

type ring struct{ next *ring }

var ringPlace *ring

func TestALoopIsPreemptedWhoseOnlyBranchIsAWriteBarriers(t *testing.T) {
	first := new(ring)
	first.next, ringPlace = &ring{first}, first
	preemptOften(3, func() {
		defer func() { equal(t, recover() != nil, true) }()
		for {
			ringPlace = ringPlace.next
		}
	}, func() { first.next = nil })
	equal(t, ringPlace == nil, true)
}

// Each loop is nearly always inside a routine of the runtime's, and is preempted by way of a false return address.
func TestALoopAroundACopyIsPreemptedAndLosesNothing(t *testing.T) {
	const size = 1 << 20
	from, to := bytes.Repeat([]byte{7}, size), make([]byte, size)
	links, copies := make([]*link, size/8), make([]*link, size/8)
	links[len(links)-1] = new(link)
	text, same := string(from), string(from)
	for _, step := range []func(stop *atomic.Bool) bool{
		func(stop *atomic.Bool) bool {
			for !stop.Load() && copy(to, from) == size && to[size-1] == 7 {
				clear(to)
			}
			return stop.Load() && to[size-1] == 0
		},
		func(stop *atomic.Bool) bool {
			for !stop.Load() && copy(copies, links) == len(links) && copies[len(links)-1] != nil {
				clear(copies)
			}
			return stop.Load() && copies[len(links)-1] == nil
		},
		func(stop *atomic.Bool) bool {
			for !stop.Load() && text == same && bytes.IndexByte(from, 0) < 0 {
			}
			return stop.Load()
		},
	} {
		var stop atomic.Bool
		preemptOften(2, func() { equal(t, step(&stop), true) }, func() { stop.Store(true) })
	}
}

func TestAnIteratorRunsAtThePriorityOfItsTask(t *testing.T) {
	tasks.Run(func(m *tasks.Task) {
		var steps atomic.Int64
		var stop atomic.Bool
		low := start(m, func(*tasks.Task) {
			for !stop.Load() {
				steps.Add(1)
			}
		}, tasks.Preemptive(), tasks.Priority(-1))
		joinAll(m, start(m, func(*tasks.Task) {
			next, done := iter.Pull(func(yield func(int64) bool) {
				before := steps.Load()
				outlastSlices()
				yield(steps.Load() - before)
			})
			defer done()
			during, _ := next()
			equal(t, during, int64(0))
			stop.Store(true)
		}, tasks.Preemptive()), low)
	})
}

// The middle task spins until the high one is done, so the low one must not keep a lock of Go's from that.
func TestAStarvedTaskKeepsNoFileAndNoCollectionFromAHigherOne(t *testing.T) {
	null, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0)
	equal(t, err, nil)
	defer null.Close()
	for _, use := range []func(){func() { null.WriteString("x") }, runtime.GC} {
		tasks.Run(func(m *tasks.Task) {
			var stop atomic.Bool
			low := start(m, func(*tasks.Task) {
				for !stop.Load() {
					use()
				}
			}, tasks.Preemptive(), tasks.Priority(-3))
			for range 5 {
				m.Sleep(time.Millisecond)
				var done atomic.Bool
				joinAll(m, start(m, func(*tasks.Task) { spinUntil(&done) }, tasks.Preemptive(), tasks.Priority(-2)), start(m, func(*tasks.Task) {
					use()
					done.Store(true)
				}, tasks.Preemptive(), tasks.Priority(-1)))
			}
			stop.Store(true)
			joinAll(m, low)
		})
	}
}

func TestLockOSThreadDisturbsNoSwitch(t *testing.T) {
	tasks.Run(func(m *tasks.Task) {
		turns := 0
		lock := func(t *tasks.Task) {
			runtime.LockOSThread()
			defer runtime.UnlockOSThread()
			t.Yield()
			turns++
		}
		joinAll(m, start(m, lock), start(m, lock))
		equal(t, turns, 2)
	})
}
