//go:build !tamago

package kernel

import (
	"math"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
)

func TestAnEventWorksWhateverItsHintWas(t *testing.T) {
	acrossSBCs(t, func(m task, sbcs int64) {
		eventAt := func(addr uint64) *abi.Event { return (*abi.Event)(m.Machine.At(abi.Addr(addr))) }
		// waiter returns a task of the last SBC that is waiting for an event: the job after it has run.
		waiter := func(event uint64) uint64 {
			h := m.start(0, sbcs-1, 1, func(t task) int64 { return int64(t.do(abi.OpWait, event, 0, forever)) })
			m.do(abi.OpJoin, m.start(0, sbcs-1, 0, func(task) int64 { return 0 }))
			return h
		}
		other := m.alloc()
		bystander := waiter(other)
		for _, hint := range []uint64{
			1, abi.MaxTasks, abi.MaxQueues - 1, abi.MaxQueues, math.MaxUint64,
			uint64(abi.QueueOf(uint8(sbcs), 1)), // of an SBC that the machine lacks
			eventAt(other).Queue.Load(),         // as in a copy of another event
		} {
			event := m.alloc()
			eventAt(event).Queue.Store(hint)
			h := waiter(event)
			m.do(abi.OpWake, event)
			m.want("the wait", m.Call(abi.OpJoin, h)[1], ok)

			eventAt(event).Queue.Store(hint)
			m.want("a wake with no waiter", m.do(abi.OpWake, event), ok)
			m.want("a timed wait", m.do(abi.OpWait, event, 2, uint64(time.Microsecond)), abi.ErrTimeout)
		}
		m.do(abi.OpJoin, m.start(0, sbcs-1, 0, func(task) int64 { return 0 }))
		m.want("the other event's waiter", m.life(bystander), abi.LifeActive)
		m.do(abi.OpWake, other)
		m.do(abi.OpJoin, bystander)
	})
}

func TestOverwritingAHintInUseLeavesTheTablesWhole(t *testing.T) {
	acrossSBCs(t, func(m task, sbcs int64) {
		event := m.alloc()
		e := (*abi.Event)(m.Machine.At(abi.Addr(event)))
		for i := range 2 * sbcs {
			m.create(i%sbcs, 0, func(t task) {
				for n := range uint32(100) {
					if err := t.do(abi.OpWait, event, e.Count.Load(), uint64(50*time.Microsecond)); err != ok {
						t.want("a wait", err, abi.ErrTimeout)
					}
					e.Queue.Store(uint64(abi.QueueOf(uint8(n%5), n%3)))
					t.do(abi.OpWake, event)
				}
			})
		}
	})
}
