package main

import (
	"cmp"
	"slices"

	"github.com/concurrent-c/backplane/internal/abi"
)

// ada is a task's part in masters and activation.
type ada struct {
	masters, level                             int64
	activator                                  *task
	nextIsDormant, activationFailed, isAdaTask bool
}

// serveLife carries out the calls that start, end and look at tasks.
func (m *model) serveLife(t *task, a action, seen int64) bool {
	u := t.target
	switch a.op {
	case abi.OpSpawn:
		m.spawn(t, m.tasks[a.on])
	case abi.OpFork:
		m.tasks[a.on].base = t.base
		if m.spawn(t, m.tasks[a.on]); a.n == lastOfBatch {
			t.readySince = 0
		}
	case abi.OpFinish:
		m.finish(t, int64(t.role))
	case abi.OpJoin:
		if u == nil || !u.joinable {
			t.fails(abi.ErrNoSuchTask)
		} else {
			m.block(t, abi.Joining, 0, forever)
		}
	case abi.OpDetach:
		if u != nil {
			u.joinable = false
		}
	case abi.OpAbort:
		m.abort(t, u)
	case abi.OpAwaitChildren:
		m.block(t, abi.AwaitingChildren, 0, forever)
	case abi.OpSetPriority:
		if u.active() {
			u.base = a.n
			m.inherit()
		}
	case abi.OpStatus:
		if u != nil && u.state != abi.Dead && (!u.aborted || u.state == abi.Rendezvous && !u.target.hasReplied(seen)) {
			t.gives(int64(abi.LifeActive)+bit(!u.active()), u.base, int64(u.sbc))
		}
	case abi.OpCallable:
		if !u.active() || u.aborted {
			t.fails(abi.ErrNoServer)
		}
	default:
		return false
	}
	return true
}

func (m *model) serveAda(t *task, a action) bool {
	switch a.op {
	case abi.OpEnterMaster:
		t.masters++
		t.gives(t.masters, int64(len(t.accepted)))
	case abi.OpLeaveMaster:
		if a.n > t.masters {
			t.fails(abi.ErrBadCall)
		} else {
			t.masters = a.n
			m.block(t, abi.LeavingMaster, 0, forever)
		}
	case abi.OpNextDormant:
		t.nextIsDormant, t.masters = true, max(t.masters, int64(a.on))
	case abi.OpActivate:
		for _, d := range m.children(t) {
			if d.dependsOn(t) && d.state == abi.Dormant {
				m.activate(t, d)
			}
		}
	case abi.OpActivateIn:
		m.activateIn(t, t.target, a.n)
	case abi.OpActivated:
		t.activator, t.isAdaTask = nil, t.isAdaTask || len(t.accepted) == 0
	default:
		return false
	}
	return true
}

func (m *model) activate(t, d *task) {
	d.activator, t.activationFailed = t, false
	m.wake(d)
	m.block(t, abi.Activating, 0, forever)
}

// activateIn moves t's newest dormant dependent to a master of owner, or to the library if that is nil.
func (m *model) activateIn(t, owner *task, level int64) {
	children := m.children(t)
	newest := slices.IndexFunc(children, func(d *task) bool { return d.dependsOn(t) && d.state == abi.Dormant })
	if newest < 0 {
		t.fails(abi.ErrBadCall)
		return
	}
	d := children[newest]
	if owner != nil && (owner.state == abi.Dead || owner.state == abi.Dormant || owner.aborted || level > owner.masters) {
		t.fails(abi.ErrNoMaster)
		m.forceTerminate(d)
		return
	}
	if d.parent = nil; owner != nil {
		// It counts as older than the dependents of inner masters.
		siblings := m.children(owner)
		if level == owner.masters {
			siblings = nil
		} else if outer := slices.IndexFunc(siblings, func(c *task) bool { return c.level <= level }); outer >= 0 {
			siblings = siblings[:outer]
		}
		d.parent, d.level, d.birth = owner, level, m.stamp()
		for _, inner := range slices.Backward(siblings) {
			inner.birth = m.stamp()
		}
	}
	m.activate(t, d)
}

// children lists t's, the youngest first.
func (m *model) children(t *task) []*task {
	children := slices.DeleteFunc(slices.Clone(m.tasks), func(c *task) bool { return c.parent != t })
	slices.SortFunc(children, func(a, b *task) int { return cmp.Compare(b.birth, a.birth) })
	return children
}

func (m *model) forceTerminate(t *task) {
	t.aborted, t.defersAbort = true, false
	m.wake(t, 0)
}

func (m *model) start(t *task) {
	t.priority, t.birth = t.base, m.stamp()
	m.wake(t)
}

func (m *model) spawn(t, n *task) {
	t.gives()
	m.start(n)
	if n.joinable = !m.roles[n.role].process; n.joinable {
		return
	}
	if n.parent, n.level = t, t.masters; t.nextIsDormant {
		t.nextIsDormant, n.state, n.masters, n.isAdaTask = false, abi.Dormant, 1, true
	}
}

// abort aborts a tree of tasks, by generations and the youngest first.
func (m *model) abort(t, root *task) {
	if root == nil || root.state == abi.Dead {
		return
	}
	victims := []*task{root}
	for i := 0; i < len(victims); i++ {
		victims[i].aborted = true
		victims = append(victims, m.children(victims[i])...)
	}
	for _, v := range victims {
		if m.running[v.sbc] == v {
			v.stopping = true
		} else if v.active() {
			m.reap(v)
		}
	}
	if t.state == abi.Ready && m.any(func(v *task) bool { return v.stopping }) {
		m.block(t, abi.Aborting, 0, forever)
	}
}

// reap ends an aborted task that is off its processor, if that is safe.
func (m *model) reap(t *task) bool {
	t.stopping = false
	m.settle()
	if t.unwinding || t.defersAbort {
		return false
	}
	if t.state == abi.Rendezvous || m.withdrawLater(t) {
		t.abortBoost = !m.golang
		m.inherit()
		return false
	}
	if m.golang {
		m.unwind(t)
	} else {
		m.finish(t, abi.Aborted)
	}
	m.settle()
	return true
}

// unwind cuts short the wait of an aborted Go task, which then ends itself.
func (m *model) unwind(t *task) {
	if t.aborted, t.unwinding = true, true; t.state != abi.Ready {
		m.wake(t)
	}
}

func (m *model) finish(t *task, outcome int64) {
	m.wake(t)
	t.state, t.outcome, t.screening, t.masters = abi.Completed, outcome, false, min(t.masters, 1)
	for l, holder := range m.holders {
		if holder == t && m.next(abi.AwaitingLock, l) != nil {
			m.handOver(l, abi.ErrOwnerDied)
		}
	}
	m.complete(&t.accepted, abi.ErrServerEnded)
	m.complete(&t.queue, abi.ErrServerEnded)
	if t.activator != nil && !t.aborted {
		t.activator.activationFailed = true
	}
	t.activator = nil
}

// settle ends every wait whose condition has come true.
func (m *model) settle() {
	for m.any(m.advance) {
	}
}

// advance moves t on if what it waits for has happened, and reports whether it did.
func (m *model) advance(t *task) bool {
	childless := func() bool { return !m.any(func(c *task) bool { return c.parent == t }) }
	switch {
	case t.state == abi.Joining && !t.target.active():
		m.resume(t, 0, t.target.outcome)
		t.target.joinable = false
	case t.state == abi.Completed && childless():
		t.state, t.parent = abi.Dead, nil
	case t.state == abi.AwaitingChildren && childless(),
		t.state == abi.Aborting && !m.any(func(v *task) bool { return v.stopping }):
		m.resume(t, 0)
	case t.state == abi.Activating && !m.any(func(c *task) bool { return c.activator == t }):
		m.resume(t, bit(t.activationFailed)*int64(abi.ErrActivation))
	case t.state == abi.LeavingMaster && !m.any(func(d *task) bool { return d.dependsOn(t) }):
		t.masters--
		m.resume(t, 0)
	case t.state == abi.LeavingMaster, t.state == abi.Completed && t.masters != 0:
		return m.completeMaster(t)
	default:
		return false
	}
	return true
}

// resume ends a wait that the kernel may not even have begun.
func (m *model) resume(t *task, results ...int64) {
	m.wake(t, results...)
	t.readySince = 0
}

func (d *task) dependsOn(t *task) bool { return d.parent == t && d.level >= t.masters }

func (d *task) under(t *task) bool {
	return d.dependsOn(t) || d.parent != nil && d.parent.under(t)
}

// completeMaster aborts the dependents that were never activated, and all the
// rest once each has finished or waits at a terminate with no caller.
func (m *model) completeMaster(t *task) (changed bool) {
	busy := m.any(func(d *task) bool {
		return d.under(t) && d.active() && (!d.atTerminate() || len(d.queue) != 0 || d.aborted)
	})
	for _, d := range m.tasks {
		if d.dependsOn(t) && d.state == abi.Dormant || !busy && d.under(t) && d.active() {
			m.forceTerminate(d)
			changed = true
		}
	}
	return changed
}
