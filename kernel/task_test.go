//go:build !tamago

package kernel

import (
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/board/hosted"
	"github.com/concurrent-c/backplane/internal/abi"
)

func TestHighestPriorityRunsFirstAndEqualsInOrder(t *testing.T) {
	ordered(t, func(m task) {
		m.setPriority(m.self(), 100)
		for i, p := range []int64{-5, 3, 0, 3, 7, 0} {
			m.create(0, p, func(t task) { t.note("%d at %d", i, p) })
		}
	}, "4 at 7", "1 at 3", "3 at 3", "2 at 0", "5 at 0", "0 at -5")
}

func TestAPreemptedTaskKeepsItsTurn(t *testing.T) {
	ordered(t, func(m task) {
		m.create(0, 0, func(t task) { t.note("equal") })
		m.create(0, 1, func(t task) { t.note("higher") })
		m.note("main")
		m.do(abi.OpYield)
		m.note("main again")
	}, "higher", "main", "equal", "main again")
}

func TestPrioritiesAreChecked(t *testing.T) {
	ordered(t, func(m task) {
		m.want("create", abi.Error(m.create(0, 128, nil)), abi.ErrPriority)
		m.want("set", m.setPriority(m.self(), -129), abi.ErrPriority)
		m.do(abi.OpSetPriority, m.self(), forever, 1)
		m.want("a huge change", m.Call(abi.OpStatus, m.self())[1], abi.MaxPriority)
	})
}

func TestSpinningEqualsTakeTurns(t *testing.T) {
	everywhere(t, func(m task) {
		var turn atomic.Int64
		for i := range int64(6) {
			m.create(abi.AnySBC, 0, func(t task) {
				for turn.Load() != 5-i {
					t.Step()
				}
				turn.Add(1)
			})
		}
	})
}

func TestTasksSpreadOverTheSBCs(t *testing.T) {
	boot(t, 4, noSlices, func(m task) {
		for _, sbc := range []int64{abi.AnySBC, abi.AnySBC, abi.AnySBC, abi.AnySBC, 6} {
			h := m.start(0, sbc, 0, func(t task) int64 { return int64(t.Local.SBC) })
			m.note("%d", m.Call(abi.OpJoin, h)[1])
		}
	}).expect(abi.Exited, "1", "2", "3", "0", "2")
}

func TestSleepersWakeInOrderOfDeadline(t *testing.T) {
	ordered(t, func(m task) {
		m.setPriority(m.self(), 1)
		var last int64
		var sleepers []uint64
		for range 200 {
			sleepers = append(sleepers, m.create(0, 0, func(t task) {
				t.sleep(rand.N(20*time.Millisecond) + 1)
				deadline := t.tables.Tasks[t.Local.Self.ID()].Deadline
				t.want("in order, and not early", deadline >= last && int64(t.do(abi.OpNow)) >= deadline, true)
				last = deadline
			}))
		}
		m.settle()
		for _, h := range sleepers[50:100] {
			m.do(abi.OpAbort, h)
		}
	})
}

func TestAHandleGoesStale(t *testing.T) {
	everywhere(t, func(m task) {
		first := m.start(0, 1, 0, func(task) int64 { return 42 })
		m.want("join", m.Call(abi.OpJoin, first)[1], 42)
		second := m.start(0, 1, 0, func(t task) int64 { t.block(); return 0 })
		m.want("the slot", abi.Handle(second).ID(), abi.Handle(first).ID())
		for _, h := range []uint64{first, 0, second + 77, m.self() + abi.MaxTasks} {
			m.do(abi.OpAbort, h)
			m.want("join", m.do(abi.OpJoin, h), abi.ErrNoSuchTask)
			m.want("life", m.life(h), abi.LifeGone)
		}
		m.want("life", m.life(second), abi.LifeActive)
		m.do(abi.OpAbort, second)
		m.want("join", m.Call(abi.OpJoin, second)[1], abi.Aborted)
	})
}

func TestAParentStaysUntilItsChildrenHaveGone(t *testing.T) {
	ordered(t, func(m task) {
		var child uint64
		parent := m.create(0, 1, func(p task) { child = p.create(0, 1, func(c task) { c.choose(1, 0, 0) }) })
		m.want("parent", m.life(parent), abi.LifeCompleted)
		m.call(child, 0, 0, forever)
		m.want("parent", m.life(parent), abi.LifeGone)
	})
}

func TestAwaitKin(t *testing.T) {
	everywhere(t, func(m task) {
		var done atomic.Int64
		for range 5 {
			m.create(abi.AnySBC, 0, func(c task) {
				c.create(abi.AnySBC, -1, func(g task) { g.sleep(time.Millisecond); done.Add(1) })
			})
		}
		m.do(abi.OpAwaitChildren)
		m.want("grandchildren", done.Load(), 5)
	})
}

func TestAbortStopsAWholeTreeInAnyState(t *testing.T) {
	everywhere(t, func(m task) {
		lock, event := m.alloc(), m.alloc()
		m.lock(lock, forever)
		deaf := m.create(abi.AnySBC, 0, task.block)
		for round := range 30 {
			var steps atomic.Int64
			root := m.create(abi.AnySBC, 0, func(r task) {
				for _, body := range []func(task){
					task.block,
					func(t task) { t.lock(lock, time.Hour) },
					func(t task) { t.do(abi.OpWait, event, 0, forever) },
					func(t task) { t.call(deaf, 0, 0, forever) },
					func(t task) { t.choose(1, abi.SelectTerminate, 0) },
					func(t task) {
						for {
							steps.Add(1)
							t.Step()
						}
					},
				} {
					r.create(abi.AnySBC, 0, body)
				}
				r.do(abi.OpAwaitChildren)
			})
			m.sleep(time.Duration(round) * 30 * time.Microsecond)
			m.do(abi.OpAbort, root)
			before := steps.Load()
			m.sleep(100 * time.Microsecond)
			m.want("steps after the abort", steps.Load(), before)
			m.want("life", m.life(root), abi.LifeGone)
		}
		m.want("calls left", m.do(abi.OpCount, deaf, 0), 0)
		m.do(abi.OpAbort, deaf)
	})
}

func TestAShieldedTaskDiesWhenItsShieldFalls(t *testing.T) {
	ordered(t, func(m task) {
		victim := m.create(0, 0, func(v task) {
			v.Local.AbortDeferDepth = 1
			v.do(abi.OpYield)
			v.note("inside, doomed %d", v.Local.AbortPending)
			v.Local.AbortDeferDepth = 0
			v.do(abi.OpYield)
			v.note("outside")
		})
		m.do(abi.OpYield)
		m.do(abi.OpAbort, victim)
		m.want("life", m.life(victim), abi.LifeGone)
	}, "inside, doomed 1")
}

func TestRunningOutOfTasksIsAnError(t *testing.T) {
	ordered(t, func(m task) {
		made := 0
		for abi.Error(m.create(0, -1, task.block)) != abi.ErrNoTasks {
			made++
		}
		m.want("tasks", made, abi.MaxTasks-2)
		m.do(abi.OpAbort, m.self())
	})
}

func TestEndings(t *testing.T) {
	atTerminate := func(t task) { t.choose(1, abi.SelectTerminate, 0) }
	orDelay := func(t task) { t.choose(1, abi.SelectTerminate|abi.SelectDelay, time.Hour) }
	for _, sbcs := range []int{1, 3} {
		boot(t, sbcs, noSlices, func(m task) { m.create(1, 0, atTerminate); m.create(2, 0, orDelay) }).expect(abi.Exited)
		boot(t, sbcs, noSlices, func(m task) { m.create(1, 0, atTerminate); m.create(2, 0, task.block) }).expect(abi.Deadlocked)
		boot(t, sbcs, noSlices, func(m task) { m.create(1, 0, atTerminate); m.do(abi.OpAwaitChildren) }).expect(abi.Deadlocked)
		boot(t, sbcs, noSlices, func(m task) {
			m.create(1, 0, func(t task) { t.sleep(5 * time.Millisecond); t.note("late") })
		}).expect(abi.Exited, "late")
	}
}

func TestAnAbortedRequestKeepsItsSlotUntilAnswered(t *testing.T) {
	ordered(t, func(m task) {
		answer := func(n uint32, value int64) {
			h := &m.tables.Host
			h.Answers[n] = abi.Answer{Task: h.Requests[n].Task, Number: h.Requests[n].Number, Value: value}
			h.Answered.Store(n + 1)
			m.Machine.Raise(hosted.HostIRQ)
			m.Step()
		}
		reader := func(t task) { t.note("read %d", t.Call(abi.OpHost, uint64(abi.HostFill))[1]) }
		first := m.create(0, 1, reader)
		m.do(abi.OpAbort, first)
		m.want("same slot", abi.Handle(m.create(0, 1, reader)).ID() == abi.Handle(first).ID(), false)
		answer(0, 10)
		m.want("same slot", abi.Handle(m.create(0, 1, func(task) {})).ID(), abi.Handle(first).ID())
		answer(1, 11)
	}, "read 11")
}
