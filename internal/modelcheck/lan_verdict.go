package main

import (
	"slices"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A verdict must be true of all machines at the moment when it is given. A run in which
// none comes either sleeps for good or never ends, and fails for that.

func (l *lan) Terminate() {
	if l.verbose {
		l.log("machine 0: the program has terminated")
	}
	l.terminations++
	require(l.checkQuiet() == 0, "termination %d is false: a task waits at no terminate", l.terminations)
	if !l.golang {
		return
	}
	l.checkHeaps()
	for _, m := range l.members {
		if l.lives(m) {
			m.stopped = true
			l.count(caseUnwound, m.machine != 0)
		}
	}
}

func (l *lan) Halt(sbc int) {
	n := l.nodes[sbc/l.sbcs]
	outcome := &n.Tables.Outcome
	end := outcome.End.Load()
	if l.Release(sbc); l.verbose {
		l.log("machine %d halts with abi.End %d", n.number, end)
	}
	switch {
	case end == abi.Exited:
		hasHandlers := !l.golang && n.Tables.Network.Open
		require(n.exiting || l.exited && !hasHandlers, "machine %d exits unasked, or without its handlers", n.number)
		require(outcome.Status == exitStatus, "machine %d exits with the wrong status", n.number)
		if !l.exited {
			l.orderAll(abi.MessageExit, outcome.Status)
		}
		l.exited = true
	case end == abi.Deadlocked:
		require(!l.exited, "machine %d has found a deadlock after the exit", n.number)
		require(l.checkQuiet() != 0 && n.number == 0, "machine %d has taken a termination for a deadlock", n.number)
		l.deadlocked = true
		l.deadlocks++
		l.orderAll(abi.MessageHalt, 0)
	case end != abi.Stopped || !l.deadlocked:
		fail("machine %d halts with abi.End %d and abi.Error %d", n.number, end, outcome.Error)
	}
	n.halted = true
}

// checkQuiet fails unless nothing can happen, other than by a delay beside a terminate.
// It returns the number of tasks that wait for something else than to terminate.
func (l *lan) checkQuiet() (stuck int) {
	l.checkNoMessages()
	waiting := l.checkWaitingCalls()
	for _, n := range l.nodes {
		for id := range n.Tables.Used {
			s := &n.Tables.Tasks[id+1]
			if !s.State.Active() {
				continue
			}
			if l.checkPartner(n, s); s.IsProxy {
				continue
			}
			i := slices.IndexFunc(l.members, func(m *member) bool { return m.handle == s.Handle })
			require(i >= 0 && s.State != abi.Ready, "a verdict is given while a task of machine %d can run", n.number)
			if m := l.members[i]; !l.mustWait(m, waiting) {
				fail("a verdict is given, but task %d has no reason to wait at %v", m.number, m.waits)
			}
			stuck += int(bit(s.State != abi.Selecting || s.Flags&abi.SelectTerminate == 0))
		}
	}
	return stuck
}

func (l *lan) checkNoMessages() {
	for _, n := range l.nodes {
		underWay := n.delivered != n.Tables.Network.Received
		for _, r := range n.routes {
			underWay = underWay || slices.ContainsFunc(r.packets, func(p packet) bool { return p.Kind.Counted() })
		}
		var m abi.Message
		for ring, at := &n.Link.Out, n.Link.Out.Tail.Load(); at < ring.Head.Load(); at += m.Length() {
			ring.Get(at, m.Bytes())
			underWay = underWay || m.Kind.Counted()
		}
		require(!underWay, "a verdict is given while a message to or from machine %d is under way", n.number)
	}
}

// checkWaitingCalls returns the calls that are on some server's lists. No call is lost, doubled or left behind.
func (l *lan) checkWaitingCalls() (waiting []*transaction) {
	for _, n := range l.nodes {
		calls := &n.Tables.Calls
		for id := range n.Tables.Used {
			for oldest := n.Tables.Tasks[id+1].Calls; oldest != 0; oldest = calls[oldest].NextTrans {
				for id, more := oldest, true; more; id, more = calls[id].Next, calls[id].Next != oldest {
					c := l.calls[n.header(calls[id].Block).tag]
					require(!slices.Contains(waiting, c) && !c.accepted && !c.forbidden, "call %d waits twice, or after it is over", c.tag)
					waiting = append(waiting, c)
				}
			}
		}
	}
	for _, c := range l.calls {
		require(!c.sent || c.accepted || l.gone(c.server) || slices.Contains(waiting, c), "call %d is lost", c.tag)
	}
	return waiting
}

// checkPartner makes sure that whatever waits for another machine has a proxy there, and that no proxy has leaked.
func (l *lan) checkPartner(n *node, s *abi.Task) {
	switch {
	case s.State == abi.AwaitingMachine:
		require(l.nodes[s.Remote.Machine].proxyFor(s.Handle) != nil, "a verdict is given while machine %d awaits an answer that nobody owes", n.number)
	case s.IsProxy:
		partner := l.slotOf(s.Remote.Partner)
		awaited := s.Remote.Role == abi.ForCaller && partner != nil && partner.State == abi.AwaitingMachine
		waits := s.State == abi.Calling || s.State == abi.Rendezvous || s.State == abi.Joining || s.State == abi.AwaitingChildren
		require(awaited && waits, "a verdict is given while a proxy of machine %d has leaked, or can go on", n.number)
	}
}

// mustWait reports whether the language has m wait where it does.
func (l *lan) mustWait(m *member, waiting []*transaction) bool {
	if c := m.calling; c != nil {
		if w := l.waiterFor(c); w != nil && w.State == abi.Rendezvous {
			return l.lives(c.server) && (!c.replied || l.gone(c.server))
		}
	}
	if l.gone(m) && l.local(m).AbortPending == 0 {
		return false
	}
	switch m.waits.op {
	case abi.OpCall:
		return m.waits.time == forever && slices.Contains(waiting, m.calling)
	case abi.OpSelect, abi.OpRescan:
		timed := m.selecting.flags&abi.SelectDelay != 0 && m.selecting.flags&abi.SelectTerminate == 0
		return !timed && !slices.ContainsFunc(waiting, func(c *transaction) bool { return c.server == m && m.wouldAccept(c) })
	case abi.OpJoin:
		return l.lives(l.members[m.waits.on])
	case abi.OpAwaitChildren:
		return slices.ContainsFunc(l.members, func(d *member) bool { return l.descends(d, m) && l.lives(d) })
	}
	return false
}

// checkHeaps makes sure that a Go program has left only the results of the tasks that could still be joined.
func (l *lan) checkHeaps() {
	results := make([]int, l.machines)
	for _, m := range l.members {
		if s := l.slot(m); s != nil && s.Joinable && !s.State.Active() {
			require(l.freshMains == 0 || l.isLate(m), "task %d is still there to be joined after the run that started it", m.number)
			results[m.machine] += int(bit(s.Result > 0))
		}
	}
	for _, n := range l.nodes {
		require(len(n.heap.sizes) == results[n.number], "a value in the heap of machine %d has leaked", n.number)
	}
}

// isLate reports whether m is exit, or is started by it or by such a task.
func (l *lan) isLate(m *member) bool {
	return m.number == len(l.roles) || m.number != 0 && l.isLate(l.members[m.parent])
}
