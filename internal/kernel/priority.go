package kernel

import "github.com/concurrent-c/backplane/internal/abi"

func validPriority(p int64) bool { return p >= abi.MinPriority && p <= abi.MaxPriority }

// setPriority changes a task's own priority. A relative change stops at the limits.
func (k *Kernel) setPriority(t *abi.Task, h abi.Handle, p int64, relative bool) {
	const span = abi.MaxPriority - abi.MinPriority
	if !relative && !validPriority(p) {
		answer(t, abi.ErrPriority)
		return
	}
	other := k.active(h)
	if other == nil {
		return
	}
	if relative {
		p = min(max(int64(other.Base)+min(max(p, -span), span), abi.MinPriority), abi.MaxPriority)
	}
	other.Base = int16(p)
	k.inherit(other)
}

// inherit brings t's priority up to date: the highest of its own, those of the tasks
// that wait for its locks, and those that its accepted calls lend it. A change passes on to the holder of the
// lock that t waits for. In a cycle of waits it stops where nothing changes.
func (k *Kernel) inherit(t *abi.Task) {
	for {
		p := t.OwnPriority()
		for id := t.Held; id != 0; id = k.queue(id).Next {
			p = max(p, k.task(k.queue(id).Waiters).Priority)
		}
		for id := t.Accepted; id != 0 && t.Ada.IsTask; id = k.call(id).Next {
			p = max(p, k.call(id).Priority)
		}
		if p == t.Priority {
			return
		}
		k.reorder(t, p)
		if t.State != abi.Locking {
			return
		}
		t = k.task(k.queue(t.Queue).Holder)
	}
}

// reorder gives t a new priority and its place by it. A task that had the
// processor stays ahead of its new equals, as a preempted one does.
func (k *Kernel) reorder(t *abi.Task, p int16) {
	t.Priority = p
	ring := k.ringOf(t)
	if ring == nil {
		return
	}
	first := *ring
	if t.State == abi.Ready && first == t.ID {
		p++
	}
	k.remove(ring, t)
	k.insertBehind(ring, t, p)
	if t.State == abi.Ready && t.SBC != k.id && *ring != first {
		k.bells |= 1 << t.SBC
	}
}
