package tasks_test

import (
	"io"
	"iter"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/locks"
	"github.com/concurrent-c/backplane/smp"
	"github.com/concurrent-c/backplane/tasks"
)

// Closures keep all these tasks on SBC 0. What a test waits for either comes or never does, so none depends on a time.

// start runs a closure as a job.
func start(m *tasks.Task, f func(*tasks.Task), options ...tasks.Option) tasks.Job[none] {
	return must(tasks.Spawn(m, func(t *tasks.Task, _ none) none {
		f(t)
		return none{}
	}, none{}, options...))
}

func joinAll(m *tasks.Task, jobs ...tasks.Job[none]) {
	for _, job := range jobs {
		must(job.Join(m))
	}
}

// spinUntil compiles to a loop without calls.
func spinUntil(flag *atomic.Bool) {
	for !flag.Load() {
	}
}

func TestPreemptiveEqualsTakeTurnsAndSoDoThoseTheyStart(t *testing.T) {
	var turn atomic.Int32
	player := func(side int32) func(*tasks.Task) {
		return func(*tasks.Task) {
			for mine := side; mine < 6; mine += 2 {
				for turn.Load() != mine {
				}
				turn.Add(1)
			}
		}
	}
	tasks.Run(func(m *tasks.Task) {
		joinAll(m, start(m, func(p *tasks.Task) { joinAll(p, start(p, player(0)), start(p, player(1))) }, tasks.Preemptive()))
	})
	equal(t, turn.Load(), int32(6))
}

func TestAPreemptiveTaskThatBlocksInGoBlocksOnlyItself(t *testing.T) {
	var mu sync.Mutex
	var woke atomic.Bool
	channel := make(chan none)
	reader, writer, err := os.Pipe()
	equal(t, err, nil)
	defer reader.Close()
	mu.Lock()
	waits := []struct{ wait, end func() }{
		{func() { <-channel }, func() { close(channel) }},
		{mu.Lock, mu.Unlock},
		{func() { io.ReadAll(reader) }, func() { writer.Close() }},
		{func() {
			for !woke.Load() {
				time.Sleep(time.Millisecond)
			}
		}, func() { woke.Store(true) }},
	}
	for _, w := range waits {
		tasks.Run(func(m *tasks.Task) {
			var waiting, done atomic.Bool
			high := start(m, func(*tasks.Task) {
				waiting.Store(true)
				w.wait()
				done.Store(true)
			}, tasks.Preemptive(), tasks.Priority(1))
			// The lower task runs during the wait, and is preempted at its end.
			joinAll(m, high, start(m, func(*tasks.Task) {
				spinUntil(&waiting)
				w.end()
				spinUntil(&done)
			}, tasks.Preemptive()))
		})
	}
}

func TestASleeperInGoWakesWhileOrdinaryTasksKeepTheSBCBusy(t *testing.T) {
	tasks.Run(func(m *tasks.Task) {
		var woke atomic.Bool
		sleeper := start(m, func(*tasks.Task) {
			time.Sleep(time.Millisecond)
			woke.Store(true)
		}, tasks.Preemptive(), tasks.Priority(1))
		for !woke.Load() {
			m.Yield()
		}
		joinAll(m, sleeper)
	})
}

func TestAnOrdinaryTaskGetsAMutexFromAPreemptedOne(t *testing.T) {
	for _, busy := range []bool{false, true} {
		tasks.Run(func(m *tasks.Task) {
			var mu sync.Mutex
			var held, wanted, stop atomic.Bool
			holder := start(m, func(*tasks.Task) {
				mu.Lock()
				held.Store(true)
				spinUntil(&wanted)
				mu.Unlock()
				spinUntil(&stop)
			}, tasks.Preemptive(), tasks.Priority(-1))
			if busy {
				go spinUntil(&stop)
			}
			for !held.Load() {
				m.Sleep(time.Millisecond)
			}
			wanted.Store(true)
			mu.Lock()
			stop.Store(true)
			mu.Unlock()
			joinAll(m, holder)
		})
	}
}

func TestBusyGoroutinesStarveNoTaskAndNoTimer(t *testing.T) {
	loads := []func(stop *atomic.Bool){
		spinUntil,
		func(stop *atomic.Bool) {
			for !stop.Load() {
				runtime.Gosched()
			}
		},
		func(stop *atomic.Bool) {
			jobs := make(chan int, 8)
			go func() {
				for range jobs {
				}
			}()
			for !stop.Load() {
				jobs <- 1
			}
			close(jobs)
		},
	}
	for _, load := range loads {
		var stop atomic.Bool
		var busy sync.WaitGroup
		busy.Go(func() { load(&stop) })
		busy.Go(func() { load(&stop) })
		time.Sleep(time.Millisecond)
		tasks.Run(func(m *tasks.Task) {
			m.Sleep(time.Millisecond)
			m.Await(func() { time.Sleep(time.Millisecond) })
			<-time.After(time.Millisecond)
			runtime.Gosched()
			for began := time.Now(); time.Since(began) < 2*abi.DefaultSlice; {
				m.Yield()
			}
		})
		stop.Store(true)
		busy.Wait()
	}
}

func TestASpinningTaskStarvesNoGoroutine(t *testing.T) {
	tasks.Run(func(m *tasks.Task) {
		joinAll(m, start(m, func(*tasks.Task) {
			var ran atomic.Bool
			time.AfterFunc(time.Millisecond, func() { ran.Store(true) })
			spinUntil(&ran)
		}, tasks.Preemptive(), tasks.Priority(abi.MaxPriority)))
	})
}

type link struct {
	next  *link
	value int
	_     [200]byte
}

func TestTheCollectorKeepsWhatPreemptedTasksHold(t *testing.T) {
	const length, collections = 200, 6
	var stop atomic.Bool
	var wrong atomic.Int32
	churn := func(*tasks.Task) {
		for !stop.Load() {
			var list *link
			for i := range length {
				list = &link{next: list, value: i}
			}
			for range 20 {
				sum := 0
				for l := list; l != nil; l = l.next { // only registers hold the list here
					sum += l.value
				}
				if sum != length*(length-1)/2 {
					wrong.Add(1)
				}
			}
		}
	}
	tasks.Run(func(m *tasks.Task) {
		low := tasks.Priority(-1)
		first, second := start(m, churn, tasks.Preemptive(), low), start(m, churn, tasks.Preemptive(), low)
		joinAll(m, start(m, func(high *tasks.Task) {
			for range collections {
				high.Sleep(time.Millisecond)
				runtime.GC()
			}
			stop.Store(true)
		}, tasks.Preemptive()), first, second)
	})
	equal(t, wrong.Load(), int32(0))
}

func TestAPreemptiveTaskUnwindsAtItsNextCall(t *testing.T) {
	tasks.Run(func(m *tasks.Task) {
		lock := must(smp.New[locks.Lock]())
		defer lock.Free()
		for _, call := range []func(*tasks.Task){
			func(v *tasks.Task) { v.Sleep(time.Hour) },
			func(v *tasks.Task) { v.Await(func() {}) },
			func(v *tasks.Task) { tasks.Par(v, func(branch *tasks.Task) { branch.Sleep(time.Hour) }) },
			func(v *tasks.Task) { // these two need no kernel
				lock.Get().Get(v)
				lock.Get().Release(v)
			},
		} {
			var running, aborted, cleaned atomic.Bool
			victim := start(m, func(v *tasks.Task) {
				defer func() {
					v.Sleep(time.Microsecond)
					cleaned.Store(true)
				}()
				running.Store(true)
				for spinUntil(&aborted); ; {
					call(v)
				}
			}, tasks.Preemptive(), tasks.Priority(-1))
			for !running.Load() {
				m.Sleep(100 * time.Microsecond)
			}
			victim.Abort(m)
			aborted.Store(true)
			fails(t, errOf(victim.Join(m)), tasks.ErrAborted)
			equal(t, cleaned.Load(), true)
		}
	})
}

type adder struct{ Add tasks.Trans[[]int, []int] }

func add(t *tasks.Task, self adder, step int) {
	for {
		t.Select(self.Add.Case(func(values []int) []int { return append(values, values[len(values)-1]+step) }), tasks.Terminate())
	}
}

func count(t *tasks.Task, step int) []int {
	values, server := []int{0}, must(tasks.Create(t, add, step))
	for range 40 {
		values = must(server.Add.Call(t, values))
	}
	return values
}

func TestPreemptiveTasksMakeTransactionsOnEverySBC(t *testing.T) {
	tasks.Run(func(m *tasks.Task) {
		var jobs []tasks.Job[[]int]
		for step := range 8 {
			jobs = append(jobs, must(tasks.Spawn(m, count, step, tasks.Preemptive(), tasks.OnSBC(step), tasks.Priority(step%3))))
		}
		for step, job := range jobs {
			values := must(job.Join(m))
			equal(t, []any{len(values), values[40], slices.IsSorted(values)}, []any{41, 40 * step, true})
		}
	})
}

func TestAnIteratorMayMakeItsTasksKernelCalls(t *testing.T) {
	tasks.Run(func(m *tasks.Task) {
		pull := func(puller *tasks.Task) {
			next, stop := iter.Pull(func(yield func(int) bool) {
				for i := 0; yield(i); i++ {
					puller.Sleep(time.Microsecond)
					time.Sleep(time.Microsecond)
				}
			})
			defer stop()
			for want := range 3 {
				got, _ := next()
				equal(t, got, want)
			}
		}
		joinAll(m, start(m, pull), start(m, pull, tasks.Preemptive()), start(m, pull, tasks.Preemptive()))
	})
}
