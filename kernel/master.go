package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// A master is a stretch of a task's life that does not end before the processes
// created in it, its dependents, have gone. Masters nest, so a task counts its
// open ones, and each child has the level of its own. An inner master's
// dependents stand before an outer one's among the children.

// dependent returns the child id if it depends on a master at or inside level, else nil.
func (k *Kernel) dependent(id abi.TaskID, level uint32) *abi.Task {
	if id != 0 && k.siblings(id).Level >= level {
		return k.task(id)
	}
	return nil
}

// hasDependents reports whether t's innermost master has any. It needs only t's lock.
func (k *Kernel) hasDependents(t *abi.Task) bool {
	return t.FirstChild != 0 && k.siblings(t.FirstChild).Level >= t.Ada.Masters
}

// enterMaster answers with the new master's level, and how many calls t has accepted.
func enterMaster(t *abi.Task) {
	t.Ada.Masters++
	results := t.Context.Results()
	results.First, results.Second = int64(t.Ada.Masters), uint64(t.Depth)
}

// leaveMaster completes the master at a level, with any that are still open inside it.
// If t has children, that takes every lock.
func (k *Kernel) leaveMaster(t *abi.Task, level uint64) {
	if level == 0 || level > uint64(t.Ada.Masters) {
		answer(t, abi.ErrBadCall)
		return
	}
	if t.FirstChild != 0 && !k.lockAll() {
		return
	}
	t.Ada.Masters = uint32(level)
	k.block(t, abi.LeavingMaster)
	k.completeMaster(t)
	k.tryToLeaveMaster(t)
}

// tryToLeaveMaster lets t, which is leaving a master, go on if that has no dependent left.
func (k *Kernel) tryToLeaveMaster(t *abi.Task) {
	if !k.hasDependents(t) {
		t.Ada.Masters--
		k.wake(t, ok)
	}
}

// finishAda does what t's end means to its activator, its dependents and its masters.
func (k *Kernel) finishAda(t *abi.Task) {
	k.endActivation(t, t.Abort == abi.NotAborted)
	if t.Ada.Masters != 0 {
		t.Ada.Masters = 1
		k.completeMaster(t)
	}
	if t.HoldsUpMaster {
		k.reconsiderMasters(t)
	}
}

// completeMaster ends the dependents that were never activated, and perhaps the rest.
func (k *Kernel) completeMaster(t *abi.Task) {
	for d := k.dependent(t.FirstChild, t.Ada.Masters); d != nil; d = k.dependent(d.NextSibling, t.Ada.Masters) {
		if d.State == abi.Dormant {
			k.forceTerminate(d)
		}
	}
	k.terminateDependents(t)
}

// terminateDependents takes the terminate alternatives under t's completed master, all
// of them or none. Every lock is held, so a call either has made its server busy, or will
// find that server aborted and be refused.
//
// One busy task is proof that it is too early, and stays so until it waits at a
// terminate, loses a caller or finishes. So only that one is marked as holding the master up.
func (k *Kernel) terminateDependents(t *abi.Task) {
	youngest := k.dependent(t.FirstChild, t.Ada.Masters)
	for d := youngest; d != nil; d = k.nextUnder(t, d) {
		if d.State != abi.Completed && !mayTerminate(d) {
			d.HoldsUpMaster, t.Peer = true, d.ID
			return
		}
	}
	for d := youngest; d != nil; d = k.nextUnder(t, d) {
		if d.State != abi.Completed {
			k.forceTerminate(d)
		}
	}
}

// mayTerminate reports whether t waits at a terminate alternative, with no caller
// queued, even on a closed entry.
func mayTerminate(t *abi.Task) bool {
	return t.State == abi.Selecting && t.Flags&abi.SelectTerminate != 0 && t.Calls == 0 && t.Abort == abi.NotAborted
}

// nextUnder returns what follows d in a walk of t's dependents and their descendants.
func (k *Kernel) nextUnder(t, d *abi.Task) *abi.Task {
	if d.FirstChild != 0 {
		return k.task(d.FirstChild)
	}
	for ; d.Parent != t.ID; d = k.task(d.Parent) {
		if d.NextSibling != 0 {
			return k.task(d.NextSibling)
		}
	}
	return k.dependent(d.NextSibling, t.Ada.Masters)
}

// reconsiderMasters looks again at every completed master that t may have held up. Every lock is held.
func (k *Kernel) reconsiderMasters(t *abi.Task) {
	t.HoldsUpMaster = false
	for t.Parent != 0 {
		if t = k.task(t.Parent); t.State == abi.LeavingMaster || t.State == abi.Completed && t.Ada.Masters != 0 {
			k.terminateDependents(t)
		}
	}
}
