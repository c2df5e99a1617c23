//go:build !tamago

package kernel

import (
	"testing"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
)

// backdate makes the deadline of the one SBC's only timer lie in the past. The
// alarm is not told, so the test chooses the moment when the kernel notices.
func (t task) backdate(h uint64) { t.tables.Tasks[abi.Handle(h).ID()].Deadline = 0 }

// tick has the kernel look at its timers, without letting another task run.
func (t task) tick() {
	cpu := t.CPU()
	for cpu.SetAlarm(0); !cpu.Interrupted(); {
		time.Sleep(time.Microsecond)
	}
	t.Step()
}

// These are the four ways in which an accept can meet a timed call's time-out,
// from section 4.6 of Newton's report. Main serves. Caller 1 is timed; caller 2
// stands behind it, untimed. Neither runs unless main lets it.
func TestTheRaceOfAnAcceptWithATimeout(t *testing.T) {
	take := func(m task) {
		_, caller := m.choose(1, 0, 0)
		m.note("accept %d", caller)
	}
	// screened lets the time run out while the server is looking at caller 1's call.
	screened := func(wanted uint64) func(task, uint64) {
		return func(m task, timed uint64) {
			_, caller := m.suchthat(0, 0, func(caller uint64) bool {
				m.backdate(timed)
				m.tick()
				m.want("count", m.do(abi.OpCount, m.self(), 0), 1)
				return caller == wanted
			})
			m.note("accept %d", caller)
		}
	}
	accepted, timedOut := []string{"accept 1", "served", "again"}, []string{"accept 2", "timed out", "again"}
	for name, race := range map[string]struct {
		run   func(m task, timed uint64)
		notes []string
	}{
		"1: the accept cancels the timer":            {func(m task, timed uint64) { take(m); m.backdate(timed) }, accepted},
		"2: the timer is due but has not acted":      {func(m task, timed uint64) { m.backdate(timed); take(m) }, accepted},
		"2: it is due while the call is screened":    {screened(1), accepted},
		"3: it has acted but the caller has not run": {func(m task, timed uint64) { m.backdate(timed); m.tick(); take(m) }, timedOut},
		"3: the call is marked but still queued":     {screened(2), timedOut},
		"4: the caller has gone before the accept": {
			func(m task, timed uint64) { m.backdate(timed); m.tick(); m.settle(); take(m) },
			[]string{"timed out", "accept 2", "again"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			ordered(t, func(m task) {
				server := m.self()
				call := func(c task, trans, caller uint64, limit time.Duration) abi.Error {
					return c.do(abi.OpCall, server, 0, trans, caller, uint64(limit))
				}
				timed := m.create(0, -1, func(c task) {
					c.note("%s", map[abi.Error]string{ok: "served", abi.ErrTimeout: "timed out"}[call(c, 0, 1, time.Hour)])
					c.want("its next call", call(c, 1, 1, forever), ok)
					c.note("again")
				})
				m.create(0, -1, func(c task) { call(c, 0, 2, forever) })
				m.settle()

				race.run(m, timed)
				m.want("timers", m.tables.SBCs[0].TimerCount, 0)
				m.tick() // a timer that was left would break into the rendezvous
				m.settle()
				m.reply()
				m.settle()
				m.tick() // or into the next call
				m.choose(2, 0, 0)
				m.reply()
			}, race.notes...)
		})
	}
}
