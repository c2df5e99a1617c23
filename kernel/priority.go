package kernel

import "github.com/concurrent-c/backplane/internal/abi"

func validPriority(p int64) bool { return p >= abi.MinPriority && p <= abi.MaxPriority }

// setPriority changes a task's own priority, and takes the locks that inheritance needs.
// A relative change stops at the limits.
func (k *Kernel) setPriority(t *abi.Task, args abi.PriorityArgs) {
	const span = abi.MaxPriority - abi.MinPriority
	p := args.Priority
	if args.Relative == 0 && !validPriority(p) {
		answer(t, abi.ErrPriority)
		return
	}
	other := k.lockTask(args.Task.ID())
	if other == nil || !isActive(other, args.Task) || !k.lockInheritance(other) {
		return
	}
	if args.Relative != 0 {
		p = min(max(int64(other.Base)+min(max(p, -span), span), abi.MinPriority), abi.MaxPriority)
	}
	other.Base = int16(p)
	k.updatePriority(other)
}

// lendPriority has s, an Ada task, run at no less than the priority that the caller
// has now, until the call is completed. A call that nobody waits for lends nothing.
func (k *Kernel) lendPriority(s *abi.Task, id abi.CallID) {
	c := k.call(id)
	if c.Priority = abi.MinPriority; id.IsSync() {
		caller := k.task(abi.TaskID(id))
		if c.Priority = caller.Priority; caller.IsProxy {
			c.Priority = caller.Remote.Priority
		}
	}
	k.updatePriority(s)
}

// lockInheritance takes the locks that updatePriority(t) needs besides t's own: those of the queues
// that t and the holders after it have and wait in. For a long chain, which may be a cycle, it takes every lock.
func (k *Kernel) lockInheritance(t *abi.Task) bool {
	const longestChain = 4
	for range longestChain {
		for id := t.Held; id != 0; id = k.queue(id).Next {
			if !k.lockQueue(id) {
				return false
			}
		}
		if t.State != abi.AwaitingLock {
			return k.lockList(t)
		}
		if !k.lockQueue(t.Queue) {
			return false
		}
		t = k.task(k.queue(t.Queue).Holder)
	}
	return k.lockAll()
}

// lockList takes the locks that guard the list that t is on, besides t's own.
func (k *Kernel) lockList(t *abi.Task) bool {
	switch t.State {
	case abi.AwaitingEvent, abi.AwaitingSemaphore:
		return k.lockQueue(t.Queue)
	case abi.Joining, abi.Aborting, abi.AwaitingLink:
		return k.lockAll()
	}
	return true
}

// updatePriority makes t's priority the highest of its own, those of the tasks that wait for
// its locks, and those that its accepted calls lend it. A change passes on to the holder of
// the lock that t waits for. In a cycle of waits it stops where nothing changes.
func (k *Kernel) updatePriority(t *abi.Task) {
	for {
		p := t.OwnPriority()
		for id := t.Held; id != 0; id = k.queue(id).Next {
			p = max(p, k.task(k.queue(id).Waiters).Priority)
		}
		for id := t.Accepted; id != 0 && t.IsAdaTask; id = k.call(id).Next {
			p = max(p, k.call(id).Priority)
		}
		if p == t.Priority {
			return
		}
		k.recallDeferral(t)
		k.reorder(t, p)
		if t.State != abi.AwaitingLock {
			return
		}
		t = k.task(k.queue(t.Queue).Holder)
	}
}

// reorder gives t a new priority and its place by it. A task that had the
// processor stays ahead of its new equals, as a preempted one does.
func (k *Kernel) reorder(t *abi.Task, p int16) {
	t.Priority = p
	k.tracePriority(t)
	list := k.listOf(t)
	if list == nil {
		return
	}
	head := *list
	if t.State == abi.Ready && head == t.ID {
		p++
	}
	k.remove(list, t)
	k.insertBehind(list, t, p)
	if t.State == abi.Ready && *list != head {
		k.notify(t.SBC)
	}
}
