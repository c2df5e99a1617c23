package main

import (
	"slices"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A call is in exactly one place: its server's queue, or among those it has accepted.
type call struct {
	caller     *task // nil unless it is synchronous
	interrupt  bool
	trans, tag int64
	arrival    int64
	lends      int64 // its caller's priority when it was accepted
	withdrawn  bool  // its caller leaves as soon as the server stops screening
}

// server is a task's part in calls.
type server struct {
	queue, accepted      []*call
	choice               action // its latest select
	screening            bool
	replying             bool  // it has noted a reply since its latest accept
	owesReply            bool  // and has gone on, though the kernel has yet to carry that out
	lastPass             bool  // this pass began after its delay had ended
	seen, selectDeadline int64 // a pass shows the calls that came before seen, which is 0 until it peeks
	cursor               *call // the latest that it peeked at
}

func (s *task) opens(trans int64) bool { return s.choice.n>>trans&1 != 0 }
func (s *task) expects(trans int64) bool {
	return (s.state == abi.Selecting || s.screening) && s.opens(trans)
}
func (s *task) atTerminate() bool {
	return s.state == abi.Selecting && s.choice.flags&abi.SelectTerminate != 0
}

// hasReplied reports whether s is done with its call, though the kernel has yet to complete it. While s
// is in the middle of a reply it may or may not be, and the status that the kernel gave decides.
func (s *task) hasReplied(status int64) bool {
	return s.owesReply || s.replying && status == int64(abi.LifeGone)
}

func (m *model) serveCalls(t *task, a action) bool {
	switch a.op {
	case abi.OpCall, abi.OpSend, abi.OpAssociate:
		m.address(t, t.target, a)
	case abi.OpCount:
		if t.target.active() {
			for _, c := range t.target.queue {
				t.result[0] += bit(c.trans == a.n && !c.withdrawn)
			}
		}
	case abi.OpSelect:
		m.choose(t, a)
	case abi.OpPeek:
		m.peek(t, a)
	case abi.OpTake:
		m.accept(t, t.cursor)
		m.endScreening(t)
	case abi.OpRescan:
		m.rescan(t)
	case abi.OpReply:
		m.complete(&t.accepted, 0)
	case abi.OpRaise:
		m.complete(&t.accepted, abi.ErrRaised)
	default:
		return false
	}
	return true
}

func (m *model) address(t, s *task, a action) {
	switch {
	case !s.active() || s.aborted:
		t.fails(abi.ErrNoServer)
	case !m.roles[s.role].process:
		t.fails(abi.ErrWrongType)
	case a.op == abi.OpAssociate:
		m.handler, m.handlerTrans = s, a.n
	case a.op == abi.OpSend:
		m.deliver(s, &call{trans: a.n, tag: t.tag})
	case a.time == 0 && !s.expects(a.n):
		t.fails(abi.ErrTimeout)
	default:
		m.block(t, abi.Calling, 0, a.time)
		if m.deliver(s, &call{caller: t, trans: a.n, tag: t.tag}); a.time == 0 {
			m.withdrawLater(t)
		}
	}
}

func (m *model) interrupt() {
	require(!m.handling, "interrupt %d has come again before its call was completed", irq)
	if m.handler.active() {
		m.handling = true
		m.deliver(m.handler, &call{interrupt: true, trans: m.handlerTrans})
	}
}

func (m *model) awaitsInterrupt() bool {
	return m.handler.active() && !m.handling && m.handler.expects(m.handlerTrans)
}

func (m *model) deliver(s *task, c *call) {
	c.arrival, s.queue = m.stamp(), append(s.queue, c)
	if s.state != abi.Selecting || !s.opens(c.trans) {
		return
	}
	if m.wake(s, 0); s.choice.flags&abi.SelectScreened != 0 {
		s.screening, s.seen = true, 0
	} else {
		m.accept(s, c)
	}
}

func (m *model) accept(s *task, c *call) {
	s.queue = slices.DeleteFunc(s.queue, func(d *call) bool { return d == c })
	s.accepted, s.replying = append(s.accepted, c), false
	s.gives(c.trans)
	if s.shown = c; c.caller != nil {
		c.caller.state, c.caller.deadline, c.lends = abi.Rendezvous, forever, c.caller.priority
		m.inherit()
	}
}

// complete ends all of a list of calls.
func (m *model) complete(calls *[]*call, result abi.Error) {
	all := *calls
	*calls = nil
	for _, c := range all {
		if m.handling = m.handling && !c.interrupt; c.caller != nil {
			m.wake(c.caller, int64(result))
		}
	}
}

// withdraw takes back t's call, if it has one that is not accepted.
func (m *model) withdraw(t *task) {
	if t.state == abi.Calling {
		t.target.queue = slices.DeleteFunc(t.target.queue, func(c *call) bool { return c.caller == t })
	}
}

// withdrawLater reports whether t's call is being screened. If so, it marks the call to leave afterwards.
func (m *model) withdrawLater(t *task) bool {
	if t.state != abi.Calling || !t.target.screening {
		return false
	}
	for _, c := range t.target.queue {
		c.withdrawn = c.withdrawn || c.caller == t
	}
	t.deadline = forever
	return true
}

func (m *model) choose(s *task, a action) {
	m.endScreening(s)
	s.choice, s.selectDeadline, s.lastPass = a, forever, false
	if a.flags&abi.SelectDelay != 0 {
		s.selectDeadline = m.after(a.time)
	}
	oldest := slices.IndexFunc(s.queue, func(c *call) bool { return s.opens(c.trans) })
	switch {
	case a.n == 0 && a.flags&^abi.SelectScreened == 0:
		s.fails(abi.ErrNothingOpen)
	case a.flags&abi.SelectScreened != 0:
		s.screening, s.seen = true, 0
	case oldest >= 0:
		m.accept(s, s.queue[oldest])
	case !m.givesUp(s):
		m.awaitCall(s)
	}
}

func (m *model) givesUp(s *task) bool {
	if s.choice.flags&abi.SelectImmediate != 0 {
		s.fails(abi.ErrNoCall)
	} else if s.selectDeadline <= m.now {
		s.fails(abi.ErrTimeout)
	}
	return s.result[0] != 0
}

func (m *model) awaitCall(s *task) {
	m.block(s, abi.Selecting, 0, forever)
	s.deadline = s.selectDeadline
}

func (m *model) peek(s *task, a action) {
	if s.seen == 0 {
		s.seen = m.stamp()
	}
	for _, c := range s.queue {
		if c.trans == a.n && c.arrival < s.seen && (a.on == 0 || c.arrival > s.cursor.arrival) && (c.caller == nil || !c.caller.aborted || c.caller.unwinding) {
			s.gives()
			s.cursor, s.shown = c, c
			return
		}
	}
}

func (m *model) rescan(s *task) {
	unseen := slices.ContainsFunc(s.queue, func(c *call) bool { return s.opens(c.trans) && c.arrival > s.seen })
	switch {
	case unseen && !s.lastPass && s.choice.flags&abi.SelectImmediate == 0:
		m.sweep(s, s.seen)
		s.seen, s.lastPass = 0, s.selectDeadline <= m.now
	case m.givesUp(s):
		m.endScreening(s)
	default:
		m.endScreening(s)
		m.awaitCall(s)
	}
}

func (m *model) endScreening(s *task) {
	s.screening = false
	m.sweep(s, forever)
}

func (m *model) sweep(s *task, last int64) {
	for _, c := range slices.Clone(s.queue) {
		if c.withdrawn && c.arrival <= last {
			m.wake(c.caller, int64(abi.ErrTimeout))
		}
	}
}
