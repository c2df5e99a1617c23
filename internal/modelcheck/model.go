package main

import (
	"slices"

	"github.com/concurrent-c/backplane/internal/abi"
)

// The model says what each call means, as plainly as it can. It has no lists,
// heaps, counts or hints: whatever it needs, it finds by looking at every task.
type model struct {
	*program
	tasks   []*task // one for each role, and then exit
	running [abi.MaxSBCs]*task
	now     int64
	stamps  int64 // a counter, from which each event that needs an order takes a number
	round   int64 // counts the kernel's turns; within one, tasks become ready in any order

	holders  [locks]*task // perhaps one that has finished
	counts   [events]int64
	values   [semaphores]int64
	messages []int64
	requests []*task // of the host

	handler      *task // of the interrupt
	handlerTrans int64
	handling     bool
}

type task struct {
	role, sbc       int
	handle          abi.Handle
	state           abi.State // Free until it is started
	base, priority  int64
	priorityChanged int64 // the round in which its priority last changed
	readySince      int64 // a round, or 0 if the kernel may put it anywhere among its equals

	// Its latest call.
	asks   action
	asking bool  // the kernel has yet to serve it
	target *task // the task that it names
	tag    int64
	memory abi.Addr
	result []int64
	shown  *call // whose block the second result must be

	// Its wait.
	object          int
	arrival, place  int64 // stamps: when its wait began; and that or, if later, its last change of priority
	since, deadline int64
	request         int

	// Its end.
	aborted, stopping, defersAbort, abortBoost bool
	unwinding                                  bool // a Go task has been told of its abort
	joinable                                   bool
	outcome                                    int64
	parent                                     *task
	birth                                      int64

	server
	ada
	alerts
}

func (m *model) exit() *task { return m.tasks[len(m.roles)] }

func (m *model) stamp() int64 {
	m.stamps++
	return m.stamps
}

func (m *model) any(is func(*task) bool) bool { return slices.ContainsFunc(m.tasks, is) }

func (t *task) active() bool { return t != nil && t.state.Active() }

func (t *task) gives(results ...int64) { t.result, t.shown = append(t.result[:0], results...), nil }
func (t *task) fails(err abi.Error)    { t.gives(int64(err)) }

func (m *model) after(time int64) int64 { return m.now + min(time, forever-m.now) }

func (m *model) block(t *task, state abi.State, object int, time int64) {
	t.state, t.object, t.deadline, t.arrival = state, object, m.after(time), m.stamp()
	t.place, t.since = t.arrival, m.now
	m.inherit()
}

// wait blocks t, or times out at once if its time limit is not positive.
func (m *model) wait(t *task, state abi.State, object int, time int64) {
	if time == 0 {
		t.fails(abi.ErrTimeout)
	} else {
		m.block(t, state, object, time)
	}
}

func (m *model) wake(t *task, results ...int64) {
	m.withdraw(t)
	t.gives(results...)
	t.state, t.deadline, t.readySince = abi.Ready, forever, m.round
	m.inherit()
}

// inherit gives each task the highest priority of itself, those who wait for its locks and, for an Ada task, its accepted calls.
func (m *model) inherit() {
	for changed := true; changed; {
		changed = false
		for _, t := range m.tasks {
			p := t.base
			if t.abortBoost {
				p = abi.MaxPriority
			}
			for _, u := range m.tasks {
				if u.state == abi.AwaitingLock && m.holders[u.object] == t {
					p = max(p, u.priority)
				}
			}
			for _, c := range t.accepted {
				if t.isAdaTask && c.caller != nil {
					p = max(p, c.lends)
				}
			}
			if p != t.priority {
				t.priority, t.place, t.priorityChanged, changed = p, m.stamp(), m.round, true
			}
		}
	}
}

// next returns the waiter whose turn it is, or nil. Only a monitor ignores priorities.
func (m *model) next(state abi.State, object int) (first *task) {
	inOrder := state == abi.AwaitingLock && object == monitor || state == abi.AwaitingEvent && object == condition
	for _, t := range m.tasks {
		switch {
		case t.state != state || t.object != object:
		case first == nil,
			inOrder && t.arrival < first.arrival,
			!inOrder && (t.priority > first.priority || t.priority == first.priority && t.place < first.place):
			first = t
		}
	}
	return first
}

// tick ends an SBC's waits that are due, and among equals the one of lowest rank first.
func (m *model) tick(sbc int, rank func(*task) int64) {
	for {
		var first *task
		for _, t := range m.tasks {
			due := t.active() && t.sbc == sbc && t.deadline <= m.now
			if due && (first == nil || t.deadline < first.deadline || t.deadline == first.deadline && rank(t) < rank(first)) {
				first = t
			}
		}
		if first == nil {
			return
		}
		if !m.withdrawLater(first) {
			m.wake(first, int64(abi.ErrTimeout))
			m.settle()
		}
	}
}

// serve carries out t's call. Where the kernel is free to choose, seen is the first result that it gave.
func (m *model) serve(t *task, seen int64) {
	a := t.asks
	t.gives(0)
	switch a.op {
	case abi.OpYield:
		t.readySince = m.round
	case abi.OpSleep:
		if t.readySince = m.round; a.time != 0 {
			m.block(t, abi.Sleeping, 0, a.time)
		}
	case abi.OpHost:
		if t.hasAbandoned {
			t.request, t.hasAbandoned = t.abandoned, false
		} else {
			t.request, m.requests = len(m.requests), append(m.requests, t)
		}
		m.block(t, abi.AwaitingHost, 0, forever)
	case abi.OpOffer:
		m.offer(t, a, int(seen)-1)
	case abi.OpExit:
	default:
		require(m.serveLife(t, a, seen) || m.serveObjects(t, a) || m.serveCalls(t, a) || m.serveAda(t, a) || m.serveThreads(t, a), "the model has no call %d", int(a.op))
	}
	if m.settle(); t.alerted {
		m.interruptWait(t)
	}
}

// over reports whether the program may terminate.
func (m *model) over() bool {
	return !m.any(func(t *task) bool {
		mainly := t.role == 0 || t == m.exit()
		return t.active() && !t.atTerminate() && (t.state != abi.Offering || t.deadline != forever || mainly)
	})
}

// stuck reports whether the program is not over, and nothing can happen.
func (m *model) stuck() bool {
	return !m.over() && !m.awaitsInterrupt() && !m.any(func(t *task) bool {
		return t.active() && (t.state == abi.Ready || t.state == abi.AwaitingHost || t.deadline != forever)
	})
}
