package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// An Ada task is a process that is created dormant. Its creator starts a group
// of them together, and waits until each has said that it is activated, or has ended.

// withhold says whether t's next process is an Ada task. If t is in no master, it
// may become one for the purpose.
func withhold(t *abi.Task, on, becomeMaster bool) {
	if t.Ada.Withholds = on; on && becomeMaster {
		t.Ada.Masters = max(t.Ada.Masters, 1)
	}
}

// enrol makes n, which t has just created, a dependent of t's innermost master.
func (k *Kernel) enrol(t, n *abi.Task) {
	n.Ada.Level = t.Ada.Masters
	if t.Ada.Withholds {
		t.Ada.Withholds = false
		k.detach(n)
		n.State, n.Ada.Masters, n.Ada.IsTask = abi.Dormant, 1, true
	}
}

// activate starts the dormant dependents of t's innermost master, the oldest first.
func (k *Kernel) activate(t *abi.Task) {
	var oldest *abi.Task
	for d := k.dependent(t.Child, t.Ada.Masters); d != nil; d = k.dependent(d.Older, t.Ada.Masters) {
		oldest = d
	}
	for d := oldest; d != nil; d = k.dependent(d.Younger, 0) {
		if d.State == abi.Dormant {
			k.beginActivation(t, d)
		}
	}
}

// activateIn is Ada's allocator. It makes t's newest dormant process a dependent of
// the master at a level in the task owner, and activates it as a group of one.
// With no owner it is a library task, which has no parent.
func (k *Kernel) activateIn(t *abi.Task, owner abi.Handle, level uint64) {
	d := k.dependent(t.Child, t.Ada.Masters)
	for d != nil && d.State != abi.Dormant {
		d = k.dependent(d.Older, t.Ada.Masters)
	}
	if d == nil {
		answer(t, abi.ErrBadCall)
		return
	}
	parent := k.task(owner.ID())
	if owner != 0 && !hasMaster(parent, owner, level) {
		answer(t, abi.ErrNoMaster)
		k.condemn(d)
		return
	}
	k.disown(d)
	if d.Ada.Level = uint32(level); owner != 0 {
		k.adoptAtLevel(parent, d)
	}
	k.beginActivation(t, d)
	// A completed master may have been watching d, and another may now have to.
	k.reconsider(t)
	k.reconsider(d)
}

// hasMaster reports whether t is still the task h, and can take dependents at a level.
func hasMaster(t *abi.Task, h abi.Handle, level uint64) bool {
	started := t.State.Active() && t.State != abi.Dormant || t.State == abi.Completed
	return t.Handle == h && started && !t.Doomed && level != 0 && level <= uint64(t.Ada.Masters)
}

// beginActivation starts the dormant task d, and has t wait for it.
func (k *Kernel) beginActivation(t, d *abi.Task) {
	d.Ada.Activator = t.Handle
	t.Ada.Unready++
	k.ready(d)
	if t.State == abi.Ready {
		t.Ada.Spoiled = false
		k.block(t, abi.Activating)
	}
}

// endActivation counts t off its group, if it is in one.
func (k *Kernel) endActivation(t *abi.Task, failed bool) {
	activator := k.active(t.Ada.Activator)
	if t.Ada.Activator = 0; activator == nil {
		return
	}
	activator.Ada.Spoiled = activator.Ada.Spoiled || failed
	if activator.Ada.Unready--; activator.Ada.Unready == 0 && activator.State == abi.Activating {
		k.wake(activator, ok)
		if activator.Ada.Spoiled {
			answer(activator, abi.ErrActivation)
		}
	}
}

// lendPriority has s, an Ada task, run at no less than the priority that the caller
// has now, until the call is completed. A call that nobody waits for lends nothing.
func (k *Kernel) lendPriority(s *abi.Task, id abi.CallID) {
	c := k.call(id)
	if c.Priority = abi.MinPriority; id < abi.InterruptCall {
		c.Priority = k.task(abi.TaskID(id)).Priority
	}
	k.inherit(s)
}

// raise is reply for accepts that have failed. Each caller finds the exception in its Local.
func (k *Kernel) raise(s *abi.Task, keep uint64, exception abi.Addr) {
	for uint64(s.Depth) > keep {
		id := k.popAccepted(s)
		if id < abi.InterruptCall {
			k.local(k.task(abi.TaskID(id))).Exception = exception
		}
		k.complete(id, abi.ErrRaised)
	}
	k.inherit(s)
}

// serveAda carries out the calls of this file and of master.go.
func (k *Kernel) serveAda(t *abi.Task, op abi.Op, a0, a1 uint64) {
	switch op {
	case abi.OpEnterMaster:
		k.enterMaster(t)
	case abi.OpLeaveMaster:
		k.leaveMaster(t, a0)
	case abi.OpWithhold:
		withhold(t, a0 != 0, a1 != 0)
	case abi.OpActivate:
		k.activate(t)
	case abi.OpActivateIn:
		k.activateIn(t, abi.Handle(a0), a1)
	case abi.OpActivated:
		t.Ada.IsTask = t.Ada.IsTask || t.Depth == 0 // calls that it has already accepted lend nothing
		k.endActivation(t, false)
	case abi.OpRaise:
		k.raise(t, a0, abi.Addr(a1))
	case abi.OpCallable:
		if s := k.active(abi.Handle(a0)); s == nil || s.Doomed {
			answer(t, abi.ErrNoServer)
		}
	}
}
