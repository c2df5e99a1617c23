//go:build !tamago

package kernel

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
)

func TestCallsAreAcceptedOldestFirstAmongTheOpen(t *testing.T) {
	ordered(t, func(m task) {
		server := m.create(0, -1, func(s task) {
			for _, open := range []uint64{0b110, 0b111, 0b001, 0b111, 0b111} {
				trans, value := s.choose(open, 0, 0)
				s.note("%d:%d", trans, value)
				s.reply()
			}
		})
		for i, trans := range []uint64{0, 2, 1, 0, 2} {
			m.create(0, 1, func(c task) { c.want("call", c.call(server, trans, uint64(i), forever), ok) })
		}
		m.want("count", m.do(abi.OpCount, server, 2), 2)
	}, "2:1", "0:0", "0:3", "1:2", "2:4")
}

func TestSelectWithoutACall(t *testing.T) {
	ordered(t, func(m task) {
		outcome := func(open uint64, flags abi.SelectFlags, delay time.Duration) abi.Error {
			err, _ := m.choose(open, flags, delay)
			return err
		}
		m.want("immediate", outcome(1, abi.SelectImmediate|abi.SelectDelay, 0), abi.ErrNoCall)
		m.want("delay", outcome(1, abi.SelectDelay, 1000), abi.ErrTimeout)
		m.want("negative delay", outcome(0, abi.SelectDelay, -1), abi.ErrTimeout)
		m.want("nothing", outcome(0, 0, 0), abi.ErrNothingOpen)
		m.want("peek outside a select", m.do(abi.OpPeek), abi.ErrBadCall)
	})
}

func TestAnOpenSetOfSeveralWords(t *testing.T) {
	ordered(t, func(m task) {
		set := m.alloc()
		*m.word(set + 8) = 1 << 6
		server := m.create(0, 1, func(s task) { s.note("%d", s.do(abi.OpSelect, 0, set, 2)); s.reply() })
		m.want("closed", m.call(server, 6, 0, 0), abi.ErrTimeout)
		m.want("beyond", m.call(server, 134, 0, 0), abi.ErrTimeout)
		m.want("open", m.call(server, 70, 0, 0), ok)
	}, "70")
}

func TestATimedCallIsWithdrawnOrCompletedNeverBoth(t *testing.T) {
	for name, flags := range map[string]abi.SelectFlags{"plain": 0, "screened": abi.SelectScreened} {
		t.Run(name, func(t *testing.T) {
			everywhere(t, func(m task) {
				const callers, calls = 4, 200
				var served [callers * calls]atomic.Int32
				server := m.create(1, 0, func(s task) {
					for n := 0; ; n++ {
						var value uint64
						if flags == 0 {
							_, value = s.choose(1, abi.SelectTerminate, 0)
						} else {
							_, value = s.suchthat(abi.SelectTerminate, 0, func(v uint64) bool { return v%5 != 0 })
						}
						served[value].Add(1)
						s.sleep(time.Duration(n%4) * 10 * time.Microsecond)
						s.reply()
					}
				})
				for first := range uint64(callers) {
					m.create(abi.AnySBC, 0, func(c task) {
						for v := first * calls; v < (first+1)*calls; v++ {
							want := map[abi.Error]int{ok: 1}[c.call(server, 0, v, time.Duration(v%7)*15*time.Microsecond)]
							c.want("times served", served[v].Load(), want)
						}
					})
				}
			})
		})
	}
}

func TestALimitOfZeroNeedsAWaitingServer(t *testing.T) {
	ordered(t, func(m task) {
		server := m.create(0, 0, func(s task) {
			for {
				s.suchthat(abi.SelectTerminate, 0, func(v uint64) bool { return v > 0 })
				s.reply()
			}
		})
		m.want("not started", m.call(server, 0, 1, 0), abi.ErrTimeout)
		m.settle()
		m.want("refused", m.call(server, 0, 0, 0), abi.ErrTimeout)
		m.want("another transaction", m.call(server, 1, 1, 0), abi.ErrTimeout)
		m.want("accepted", m.call(server, 0, 1, 0), ok)
	})
}

func TestCallersLearnOfTheServersEnd(t *testing.T) {
	ordered(t, func(m task) {
		server := m.create(0, -1, func(s task) { s.choose(1, 0, 0); s.choose(1, 0, 0) })
		for range 3 {
			m.create(0, 1, func(c task) { c.want("call", c.call(server, 0, 0, time.Hour), abi.ErrServerEnded) })
		}
		m.want("send", m.do(abi.OpSend, server, uint64(serverType), 1), ok)
		m.want("wrong type", m.do(abi.OpCall, server, 1), abi.ErrWrongType)
		m.do(abi.OpAwaitChildren)
		m.want("afterwards", m.call(server, 0, 0, forever), abi.ErrNoServer)
		m.want("null", m.call(0, 0, 0, forever), abi.ErrNoServer)
	})
}

func TestAnAbortedCallerLastsWhileItsServerUsesIt(t *testing.T) {
	ordered(t, func(m task) {
		me := m.self()
		caller := func(c task) { c.do(abi.OpCall, me, 0, 0, 0, forever); c.note("resumed") }

		h := m.create(0, 1, caller)
		m.choose(1, 0, 0)
		m.do(abi.OpAbort, h)
		m.want("in rendezvous", m.life(h), abi.LifeActive)
		m.reply()
		m.want("after it", m.life(h), abi.LifeGone)

		h = m.create(0, 1, caller)
		err, _ := m.suchthat(abi.SelectImmediate, 0, func(uint64) bool {
			m.do(abi.OpAbort, h)
			m.want("while screened", m.tables.Tasks[abi.Handle(h).ID()].State, abi.Calling)
			m.want("count", m.do(abi.OpCount, me, 0), 0)
			return false
		})
		m.want("select", err, abi.ErrNoCall)
	})
}

func TestAsynchronousCallsAreCopiedKeptInOrderAndReused(t *testing.T) {
	everywhere(t, func(m task) {
		const batches, calls = 5, 200
		server := m.create(1, 0, func(s task) {
			for next := int64(0); ; {
				if trans, block := s.choose(0b11, abi.SelectTerminate, 0); trans == 0 {
					s.want("value", *s.word(block), next)
					next++
				}
				s.reply()
			}
		})
		value := m.alloc()
		for range batches {
			for range calls {
				m.want("send", m.do(abi.OpSend, server, uint64(serverType), 0, value, 8), ok)
				*m.word(value)++
			}
			m.call(server, 1, 0, forever)
		}
		m.want("reused", m.tables.AsyncCalls <= calls, true)
		m.want("bad block", m.do(abi.OpSend, server, uint64(serverType), 0, 8, 8), abi.ErrAddress)
	})
}

func TestAnInterruptBecomesACallAndIsNoDeadlock(t *testing.T) {
	everywhere(t, func(m task) {
		const irq = 11
		server := m.create(1, 0, func(s task) {
			s.choose(0b01, 0, 0)
			s.reply()
			for range 3 {
				time.AfterFunc(time.Millisecond, func() { s.Machine.Raise(irq) })
				trans, _ := s.choose(0b10, 0, 0)
				s.want("transaction", trans, 1)
				s.reply()
			}
		})
		m.want("the host's", m.do(abi.OpAssociate, server, uint64(serverType), 1, 10), abi.ErrInterrupt)
		m.want("associate", m.do(abi.OpAssociate, server, uint64(serverType), 1, irq), ok)
		m.call(server, 0, 0, forever)
	})
}

func TestTheDispatchPathAllocatesNothing(t *testing.T) {
	ordered(t, func(m task) {
		lock, event := m.alloc(), m.alloc()
		server := m.create(0, 0, func(s task) {
			for {
				s.choose(1, abi.SelectTerminate, 0)
				s.reply()
				s.lock(lock, forever)
				s.unlock(lock)
				s.do(abi.OpWake, event)
			}
		})
		var seen uint64
		m.want("allocations", testing.AllocsPerRun(200, func() {
			m.lock(lock, forever)
			m.call(server, 0, 0, forever)
			m.do(abi.OpYield)
			m.unlock(lock)
			m.do(abi.OpWait, event, seen, forever)
			seen++
		}), 0)
	})
}
