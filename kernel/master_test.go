//go:build !tamago

package kernel

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
)

func (t task) master(body func()) {
	level := t.do(abi.OpEnterMaster)
	body()
	t.want("leave", t.do(abi.OpLeaveMaster, uint64(level)), ok)
}

func (t task) declare(sbc int64, body func(task)) uint64 {
	t.do(abi.OpNextDormant, 1)
	return t.create(sbc, 0, body)
}

// offer serves transaction 0 until it is terminated.
func offer(s task) {
	for {
		s.choose(1, abi.SelectTerminate, 0)
		s.reply()
	}
}

func TestEachMasterDecidesForItself(t *testing.T) {
	everywhere(t, func(m task) {
		var outer, inner, grandchild atomic.Uint64
		m.master(func() {
			outer.Store(m.create(1, 0, offer))
			m.master(func() {
				inner.Store(m.create(2, 0, func(s task) {
					grandchild.Store(s.create(3, 0, offer))
					s.create(0, 0, func(c task) {
						for range 50 {
							c.want("up", c.call(outer.Load(), 0, 0, forever), ok)
							c.want("across", c.call(grandchild.Load(), 0, 0, forever), ok)
						}
					})
					offer(s)
				}))
			})
			m.want("inner", m.life(inner.Load()), abi.LifeGone)
			m.want("grandchild", m.life(grandchild.Load()), abi.LifeGone)
			m.want("outer", m.call(outer.Load(), 0, 0, forever), ok)
		})
		m.want("outer", m.life(outer.Load()), abi.LifeGone)
		m.want("no master", m.do(abi.OpLeaveMaster, 1), abi.ErrBadCall)
	})
}

// The call comes from outside the master, so it races with the decision. If it
// wins, its server must find the other dependent still there.
func TestTerminationIsAllOrNothing(t *testing.T) {
	everywhere(t, func(m task) {
		for round := range 150 {
			var front atomic.Uint64
			var served atomic.Bool
			outsider := m.start(0, 3, 0, func(c task) int64 {
				for front.Load() == 0 {
					c.do(abi.OpYield)
				}
				for range round % 5 {
					c.do(abi.OpYield)
				}
				return int64(c.call(front.Load(), 0, 0, forever))
			})
			m.master(func() {
				back := m.create(1, 0, offer)
				front.Store(m.create(2, 0, func(s task) {
					for {
						s.choose(1, abi.SelectTerminate, 0)
						s.want("the other dependent", s.call(back, 0, 0, forever), ok)
						served.Store(true)
						s.reply()
					}
				}))
			})
			m.want("the call", m.Call(abi.OpJoin, outsider)[1], map[bool]abi.Error{true: ok, false: abi.ErrNoServer}[served.Load()])
		}
	})
}

func TestACallerOfAClosedEntryHoldsOffTermination(t *testing.T) {
	for name, remove := range map[string]func(task, uint64){
		"aborted":   func(t task, caller uint64) { t.do(abi.OpAbort, caller) },
		"timed out": func(t task, caller uint64) { t.backdate(caller); t.tick() },
	} {
		t.Run(name, func(t *testing.T) {
			ordered(t, func(m task) {
				m.master(func() {
					server := m.create(0, 1, offer)
					caller := m.start(0, 0, 1, func(c task) int64 { return int64(c.call(server, 1, 0, time.Hour)) })
					m.start(0, 0, -1, func(o task) int64 {
						o.note("callable %d", o.do(abi.OpCallable, server))
						remove(o, caller)
						return 0
					})
				})
				m.note("left")
			}, "callable 0", "left")
		})
	}
}

func TestACompletedTaskIsAMaster(t *testing.T) {
	ordered(t, func(m task) {
		var busy uint64
		owner := m.declare(0, func(o task) {
			o.do(abi.OpActivated)
			o.create(0, 0, offer)
			busy = o.create(0, 0, task.block)
			o.declare(0, func(d task) { d.note("never activated") })
		})
		m.want("activate", m.do(abi.OpActivate), ok)
		m.settle()
		m.want("life", m.life(owner), abi.LifeCompleted)
		m.want("call", m.call(owner, 0, 0, forever), abi.ErrNoServer)
		m.do(abi.OpAbort, busy)
		m.settle()
		m.want("life", m.life(owner), abi.LifeGone)
	})
}

func TestActivation(t *testing.T) {
	ordered(t, func(m task) {
		m.master(func() {
			m.declare(0, func(d task) { d.note("fails") })
			m.declare(0, func(d task) { d.sleep(1000); d.note("ready"); d.do(abi.OpActivated); offer(d) })
			m.settle()
			m.note("begin")
			m.want("failed group", m.do(abi.OpActivate), abi.ErrActivation)
			m.note("begun")

			m.declare(0, func(d task) { d.do(abi.OpAbort, d.self()) })
			m.want("abort is no failure", m.do(abi.OpActivate), ok)
			m.want("empty group", m.do(abi.OpActivate), ok)
			m.declare(0, func(d task) { d.note("never activated") })
		})
	}, "begin", "fails", "ready", "begun")
}

func TestAbortOfATaskInEachOfAdasWaits(t *testing.T) {
	everywhere(t, func(m task) {
		for round := range 60 {
			victim := m.create(1, 0, func(v task) {
				v.master(func() {
					v.declare(2, func(d task) { d.do(abi.OpActivated); offer(d) })
					v.declare(3, func(d task) { d.sleep(time.Duration(round) * 1000); d.do(abi.OpActivated); d.block() })
					v.do(abi.OpActivate)
				})
			})
			m.sleep(time.Duration(round%10) * 10_000)
			m.do(abi.OpAbort, victim)
			m.do(abi.OpAwaitChildren)
		}
	})
}

func TestRaiseReachesTheCallersOfTheAcceptsThatItLeaves(t *testing.T) {
	ordered(t, func(m task) {
		for range 3 {
			server := m.self()
			m.create(0, 1, func(c task) {
				c.note("%t %d", c.do(abi.OpCall, server, 0, 0, 0, forever) == abi.ErrRaised, c.Local.Exception)
			})
			m.choose(1, 0, 0)
		}
		m.do(abi.OpRaise, 1, 77)
		m.reply()
	}, "true 77", "true 77", "false 0")
}
