package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// An Ada task is a process that is created dormant. Its creator starts a group
// of them together, and waits until each has said that it is activated, or has ended.

// setNextDormant says whether t's next process is an Ada task. If t is in no master, it
// may become one for the purpose.
func setNextDormant(t *abi.Task, args abi.DormantArgs) {
	if t.Ada.NextIsDormant = args.Dormant != 0; t.Ada.NextIsDormant && args.BecomeMaster != 0 {
		t.Ada.Masters = max(t.Ada.Masters, 1)
	}
}

// makeDormant makes an Ada task of n, which t has just created.
func (k *Kernel) makeDormant(t, n *abi.Task) {
	t.Ada.NextIsDormant = false
	k.cancelWait(n)
	n.State, n.Ada.Masters, n.IsAdaTask = abi.Dormant, 1, true
}

// activate starts the dormant dependents of t's innermost master, the oldest first.
// If it has any dependents, that takes every lock.
func (k *Kernel) activate(t *abi.Task) {
	if !k.hasDependents(t) || !k.lockAll() {
		return
	}
	var oldest *abi.Task
	for d := k.dependent(t.FirstChild, t.Ada.Masters); d != nil; d = k.dependent(d.NextSibling, t.Ada.Masters) {
		oldest = d
	}
	for d := oldest; d != nil; d = k.dependent(d.PrevSibling, 0) {
		if d.State == abi.Dormant {
			k.beginActivation(t, d)
		}
	}
}

// activateIn is Ada's allocator, and takes every lock. It makes t's newest dormant process
// a dependent of the given master, and activates it as a group of one. With no owner it
// is a library task, which has no parent.
func (k *Kernel) activateIn(t *abi.Task, master abi.MasterArgs) {
	if !k.lockAll() {
		return
	}
	d := k.dependent(t.FirstChild, t.Ada.Masters)
	for d != nil && d.State != abi.Dormant {
		d = k.dependent(d.NextSibling, t.Ada.Masters)
	}
	if d == nil {
		answer(t, abi.ErrBadCall)
		return
	}
	owner := k.task(master.Owner.ID())
	if master.Owner != 0 && !hasMaster(owner, master) {
		answer(t, abi.ErrNoMaster)
		k.forceTerminate(d)
		return
	}
	if k.removeChild(d); master.Owner != 0 {
		k.addChild(owner, d, uint32(master.Level))
	}
	k.beginActivation(t, d)
	// d may have been holding up a completed master, and may now hold up another.
	k.reconsiderMasters(t)
	k.reconsiderMasters(d)
}

// hasMaster reports whether t is still the master's owner, and can take dependents at its level.
func hasMaster(t *abi.Task, master abi.MasterArgs) bool {
	started := t.State.Active() && t.State != abi.Dormant || t.State == abi.Completed
	return t.Handle == master.Owner && started && t.Abort == abi.NotAborted && master.Level != 0 && master.Level <= uint64(t.Ada.Masters)
}

// beginActivation starts the dormant task d, and has t wait for it.
func (k *Kernel) beginActivation(t, d *abi.Task) {
	d.Ada.Activator = t.Handle
	t.Ada.Unactivated++
	k.ready(d)
	if t.State == abi.Ready {
		t.Ada.ActivationFailed = false
		k.block(t, abi.Activating)
	}
}

// activated is t's word that it is set up. It takes the lock of its activator.
func (k *Kernel) activated(t *abi.Task) {
	if t.Ada.Activator == 0 || k.lockTask(t.Ada.Activator.ID()) != nil {
		t.IsAdaTask = t.IsAdaTask || t.Depth == 0 // calls that it has already accepted lend no priority
		k.endActivation(t, false)
	}
}

// endActivation counts t off its group, if it is in one.
func (k *Kernel) endActivation(t *abi.Task, failed bool) {
	h := t.Ada.Activator
	if t.Ada.Activator = 0; h == 0 || !isActive(k.task(h.ID()), h) {
		return
	}
	activator := k.task(h.ID())
	activator.Ada.ActivationFailed = activator.Ada.ActivationFailed || failed
	if activator.Ada.Unactivated--; activator.Ada.Unactivated == 0 && activator.State == abi.Activating {
		k.wake(activator, ok)
		if activator.Ada.ActivationFailed {
			answer(activator, abi.ErrActivation)
		}
	}
}
