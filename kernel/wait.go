package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// block takes t, the task that has just called the kernel, off the ready list.
func (k *Kernel) block(t *abi.Task, state abi.State) {
	k.remove(&k.me.Ready, t)
	t.State = state
}

// ready puts t behind the ready tasks of its priority.
func (k *Kernel) ready(t *abi.Task) {
	k.traceWake(t)
	t.State = abi.Ready
	list := &k.me.Ready
	if t.SBC != k.id {
		if list = &k.sbc(t.SBC).Ready; *list == 0 || k.task(*list).Priority < t.Priority {
			k.pendingIPIs |= abi.Only(t.SBC)
		}
	}
	k.insert(list, t)
}

// yield moves a ready task of this SBC behind its equals.
func (k *Kernel) yield(t *abi.Task) {
	if k.me.Ready == t.ID && k.task(t.Prev).Priority == t.Priority { // all are equals, so the circle just turns
		k.me.Ready = t.Next
		return
	}
	k.remove(&k.me.Ready, t)
	k.insert(&k.me.Ready, t)
}

// wake ends t's wait, whatever it was for, with a result.
func (k *Kernel) wake(t *abi.Task, result abi.Error) {
	k.cancelWait(t)
	answer(t, result)
	k.ready(t)
}

// lockWait takes the locks that cancelWait needs besides t's own.
func (k *Kernel) lockWait(t *abi.Task) bool {
	switch t.State {
	case abi.AwaitingLock:
		return k.lockInheritance(t)
	case abi.AwaitingEvent, abi.AwaitingSemaphore:
		return k.lockQueue(t.Queue)
	case abi.Calling:
		s := k.lockTask(t.Peer)
		return s != nil && (!s.HoldsUpMaster || k.lockAll())
	case abi.Offering:
		return k.lockOffers(t)
	case abi.Joining, abi.Aborting, abi.AwaitingHost:
		return k.lockAll()
	}
	return true
}

// cancelWait takes t out of whatever lists it: the place that its state names, and its timer.
func (k *Kernel) cancelWait(t *abi.Task) {
	switch t.State {
	case abi.Ready, abi.Joining, abi.Aborting, abi.AwaitingLink, abi.HoldingSender:
		k.remove(k.listOf(t), t)
	case abi.AwaitingLock, abi.AwaitingEvent:
		k.leaveQueue(t)
	case abi.AwaitingSemaphore:
		k.leaveSemaphore(t)
	case abi.Calling:
		s := k.task(t.Peer)
		if k.dequeue(s, abi.CallID(t.ID)); s.HoldsUpMaster {
			k.reconsiderMasters(s)
		}
	case abi.Selecting:
		k.endSelect(t)
	case abi.Offering:
		k.retractOffers(t)
	case abi.AwaitingGoroutine:
		k.sbc(t.SBC).AwaitingGoroutine--
	case abi.AwaitingHost:
		k.tables.AwaitingHost--
	}
	k.cancelTimer(t)
}
