package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// finishCall ends t at its own wish, and takes the locks of those whom that concerns.
func (k *Kernel) finishCall(t *abi.Task, result int64) {
	if !k.lockFinish(t) {
		return
	}
	if t.ID == abi.MainTask {
		k.tables.Outcome.Status = result
	}
	k.remove(&k.me.Ready, t)
	k.finish(t, result)
}

// lockFinish takes the locks of t's joiner and of the ancestors that may go with it.
// If anything else waits on t, it takes every lock.
func (k *Kernel) lockFinish(t *abi.Task) bool {
	if hasTies(t) || t.ID == abi.MainTask {
		return k.lockAll()
	}
	if t.Joiners != 0 {
		if joiner := k.lockTask(t.Joiners); joiner == nil || joiner.Next != joiner.ID && !k.lockAll() {
			return false
		}
	}
	for id := t.Parent; id != 0; {
		parent := k.lockTask(id)
		if parent == nil || parent.State != abi.Completed {
			return parent != nil
		}
		id = parent.Parent
	}
	return true
}

// hasTies reports whether t has waiters for its locks, callers, an interrupt or a part in Ada's rules.
func hasTies(t *abi.Task) bool {
	return t.Held != 0 || t.Calls != 0 || t.Depth != 0 || t.HandlesIRQ || t.HoldsUpMaster || t.Ada.Masters != 0 || t.Ada.Activator != 0
}

// finish ends t, which is on no list and has no timer, and undoes all that waits on it.
func (k *Kernel) finish(t *abi.Task, result int64) {
	t.State, t.Result, t.Screen = abi.Completed, result, abi.NotScreening
	k.sbc(t.SBC).Active--
	ties := hasTies(t)
	if ties {
		k.cutTies(t)
	}
	for t.Joiners != 0 {
		joiner := k.task(t.Joiners)
		k.remove(&t.Joiners, joiner)
		k.ready(joiner)
		collect(joiner, t)
	}
	if ties {
		k.finishAda(t)
	}
	k.traceEnd(abi.TraceFinish, t)
	k.retire(t)
}

// cutTies passes on the locks, the interrupts and the calls of a task that has finished.
func (k *Kernel) cutTies(t *abi.Task) {
	for t.Held != 0 {
		k.handOver(t.Held, abi.ErrOwnerDied)
	}
	if t.HandlesIRQ {
		k.dissociate(t)
	}
	k.failCalls(t)
}

// join gives t another task's result once that has finished, and takes that task's lock.
func (k *Kernel) join(t *abi.Task, h abi.Handle) {
	switch other := k.lockTask(h.ID()); {
	case other == nil:
	case other.Handle != h || !other.Joinable:
		answer(t, abi.ErrNoSuchTask)
	case !other.State.Active():
		collect(t, other)
		k.freeTask(other)
	case other.Joiners == 0 || k.lockAll():
		k.block(t, abi.Joining)
		t.Peer = other.ID
		k.insert(&other.Joiners, t)
	}
}

// detach lets a task's slot go as soon as it has finished, without a join. It takes that task's lock.
func (k *Kernel) detach(h abi.Handle) {
	if t := k.lockTask(h.ID()); t != nil && t.Handle == h && t.Joinable {
		t.Joinable = false
		k.freeTask(t)
	}
}

// collect gives a joiner a finished task's result.
func collect(joiner, t *abi.Task) {
	results := joiner.Context.Results()
	results.Second, results.Third = uint64(t.Result), 0
	if t.Joinable {
		results.Third, t.Joinable = 1, false
	}
}

// status answers with a task's Life, priority and SBC, and takes its lock. An aborted task counts
// as gone at once, although it may linger to leave the C library in order; only one in
// mid-rendezvous is seen to last.
func (k *Kernel) status(t *abi.Task, h abi.Handle) {
	other := k.lockTask(h.ID())
	if other == nil {
		return
	}
	life, priority, sbc := abi.LifeActive, int64(other.Base), int64(k.firstSBC)+int64(other.SBC)
	switch {
	case other.Handle != h, other.State == abi.Free, other.State == abi.Dead, other.Abort != abi.NotAborted && !k.inRendezvous(other):
		life, priority, sbc = abi.LifeGone, 0, -1
	case other.State == abi.Completed:
		life = abi.LifeCompleted
	}
	*t.Context.Results() = abi.Results{First: int64(life), Second: uint64(priority), Third: uint64(sbc)}
}

// callable answers whether a task has neither finished nor been aborted, and takes its lock.
func (k *Kernel) callable(t *abi.Task, h abi.Handle) {
	if s := k.lockTask(h.ID()); s != nil && (!isActive(s, h) || s.Abort != abi.NotAborted) {
		answer(t, abi.ErrNoServer)
	}
}
