//go:build !tamago

package kernel

import (
	"testing"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
)

func (t task) timeOf(h uint64) int64 { return int64(t.do(abi.OpTaskTime, h)) }

// work runs until t has had so much more of the processor.
func (t task) work(d time.Duration) {
	for end := t.timeOf(t.self()) + int64(d); t.timeOf(t.self()) < end; {
	}
}

func TestATaskIsChargedOnlyWhileItRuns(t *testing.T) {
	everywhere(t, func(m task) {
		event := m.alloc()
		waiter := m.start(0, 0, 1, func(t task) int64 { return int64(t.do(abi.OpWait, event, 0, forever)) })
		waited, before := m.timeOf(waiter), int64(m.do(abi.OpProgramTime))
		m.do(abi.OpJoin, m.start(0, 1, 0, func(t task) int64 { t.work(time.Millisecond); return 0 }))
		m.work(time.Millisecond)
		m.want("the waiter's time", m.timeOf(waiter), waited)
		m.want("the program has the time of both", int64(m.do(abi.OpProgramTime))-before >= int64(2*time.Millisecond), true)
		m.do(abi.OpWake, event)
		m.do(abi.OpJoin, waiter)
		m.want("a task that has gone", m.do(abi.OpTaskTime, waiter), abi.ErrNoSuchTask)
	})
}

func TestAnUncountedTaskAddsNothingAndLearnsWhenItIsAlone(t *testing.T) {
	ordered(t, func(m task) {
		m.do(abi.OpStopCounting)
		first := m.Call(abi.OpProgramTime)
		m.want("a second reading", m.Call(abi.OpProgramTime)[0], first[0])
		m.want("alone", first[1], 1)
		sleeper := m.start(0, 0, 1, func(t task) int64 { t.sleep(time.Hour); return 0 })
		m.want("alone beside a sleeper", m.Call(abi.OpProgramTime)[1], 0)
		m.do(abi.OpAbort, sleeper)
		m.do(abi.OpJoin, sleeper)
	})
}
