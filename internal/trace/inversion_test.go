package trace

import (
	"fmt"
	"slices"
	"testing"

	"github.com/concurrent-c/backplane/internal/abi"
)

// The processes of a script, as indexes in names.
const (
	high uint32 = 1 + iota
	heir
	middle
	low
)

// A script makes the part of a machine with one SBC, a millisecond at a time.
type script struct {
	part
	now        int64
	priorities map[uint32]int16
}

func newScript(middlePriority int16) *script {
	s := &script{now: 1, priorities: map[uint32]int16{high: 10, heir: 11, middle: middlePriority, low: 1}}
	s.names, s.wordings = []name{{}, {2, "high"}, {3, "heir"}, {4, "middle"}, {5, "low"}}, []wording{{}, {lock: 0x1000}}
	return s
}

func (s *script) add(next step) {
	next.time, next.priority, next.base = s.now, s.priorities[next.task], s.priorities[next.task]
	s.steps = append(s.steps, next)
}

// run has a process run for some milliseconds, and stop in a state. With a holder it waits for the lock.
func (s *script) run(task uint32, milliseconds int64, state abi.State, holder uint32) {
	s.add(step{kind: abi.TraceRun, task: task})
	s.now += milliseconds * 1_000_000
	s.add(step{kind: abi.TraceStop, task: task, state: state, peer: holder, wording: min(holder, 1)})
}

func (s *script) inversions() (found []string) {
	for _, v := range merge(&s.part).inversions {
		found = append(found, v.String())
	}
	return found
}

func TestOnlyAPriorityBetweenTheTwoMakesAnInversion(t *testing.T) {
	for priority, inverts := range map[int16]bool{1: false, 2: true, 9: true, 10: false, 12: false} {
		s := newScript(priority)
		s.run(low, 1, abi.Ready, 0)
		s.run(high, 1, abi.AwaitingEvent, low)
		s.run(middle, 7, abi.Sleeping, 0)
		var want []string
		if inverts {
			want = append(want, fmt.Sprintf("high, of priority 10, waited for low, of priority 1, which was ready; middle, of priority %d, ran instead for 7 ms.", priority))
		}
		if got := s.inversions(); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAHolderThatCannotRunIsNotHeldUp(t *testing.T) {
	for state, peer := range map[abi.State]uint32{abi.Sleeping: 0, abi.AwaitingEvent: high} { // the second is a cycle
		s := newScript(5)
		s.run(low, 1, state, peer)
		s.run(high, 1, abi.AwaitingEvent, low)
		s.run(middle, 7, abi.Sleeping, 0)
		if got := s.inversions(); got != nil {
			t.Errorf("got %q", got)
		}
	}
}

func TestAFormerHolderIsNotBlamed(t *testing.T) {
	s := newScript(5)
	s.run(low, 1, abi.Ready, 0)
	s.run(high, 1, abi.AwaitingEvent, low)
	s.run(heir, 1, abi.AwaitingEvent, low)
	s.add(step{kind: abi.TraceRun, task: low})
	s.add(step{kind: abi.TraceWake, task: heir, peer: low, state: abi.AwaitingEvent})
	s.add(step{kind: abi.TraceStop, task: low, state: abi.Ready})
	s.run(heir, 1, abi.Sleeping, 0)
	s.run(middle, 7, abi.Sleeping, 0)
	if got := s.inversions(); got != nil {
		t.Errorf("got %q", got)
	}
}
