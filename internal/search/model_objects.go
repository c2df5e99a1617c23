package main

import "github.com/concurrent-c/backplane/internal/abi"

// serveObjects carries out the calls on locks, monitors, events and semaphores.
func (m *model) serveObjects(t *task, a action) bool {
	switch a.op {
	case abi.OpLock:
		m.lock(t, a.on, a.time)
	case abi.OpEnter:
		m.lock(t, monitor, forever)
	case abi.OpUnlock, abi.OpUnlockToAll, abi.OpAwait, abi.OpSignal:
		m.asHolder(t, a)
	case abi.OpWait:
		if m.counts[0] == a.n {
			m.wait(t, abi.Waiting, 0, a.time)
		}
	case abi.OpWake:
		for m.counts[0]++; m.next(abi.Waiting, 0) != nil; {
			m.wake(m.next(abi.Waiting, 0), 0)
		}
	case abi.OpAcquire:
		if m.values[a.on] > 0 {
			m.values[a.on]--
		} else {
			m.wait(t, abi.Acquiring, a.on, a.time)
		}
	case abi.OpRelease:
		if first := m.next(abi.Acquiring, a.on); first != nil {
			m.wake(first, 0)
		} else {
			m.values[a.on]++
		}
	default:
		return false
	}
	return true
}

// bypassed follows a task that has changed a lock or a semaphore without the kernel.
func (m *model) bypassed(t *task, a action) {
	switch a.op {
	case abi.OpLock, abi.OpEnter:
		require(m.holders[a.on] == nil, "task %d has taken a lock that has a holder", t.role)
		m.holders[a.on] = t
	case abi.OpUnlock, abi.OpUnlockToAll:
		require(m.holders[a.on] == t && m.next(abi.Locking, a.on) == nil, "task %d has dropped a lock that is not its own, or has waiters", t.role)
		m.holders[a.on] = nil
	default:
		m.values[a.on] += 2*bit(a.op == abi.OpRelease) - 1
		require(m.values[a.on] >= 0 && m.next(abi.Acquiring, a.on) == nil, "task %d has counted a semaphore that is empty, or has waiters", t.role)
	}
}

func (m *model) lock(t *task, l int, time int64) {
	if m.holders[l].active() {
		m.wait(t, abi.Locking, l, time)
		return
	}
	if m.holders[l] != nil {
		t.fails(abi.ErrOwnerDied)
	}
	m.holders[l] = t
}

func (m *model) asHolder(t *task, a action) {
	switch {
	case m.holders[a.on] != t:
		t.fails(abi.ErrNotHolder)
	case a.op == abi.OpUnlockToAll:
		for m.next(abi.Locking, a.on) != nil {
			m.wake(m.next(abi.Locking, a.on), int64(abi.ErrTimeout))
		}
		m.holders[a.on] = nil
	case a.op == abi.OpSignal:
		if first := m.next(abi.Waiting, condition); first != nil {
			m.block(first, abi.Locking, monitor, forever)
			t.gives(1)
		}
	default:
		if a.op == abi.OpAwait {
			m.block(t, abi.Waiting, condition, forever)
		}
		m.handOver(a.on, 0)
	}
}

func (m *model) handOver(l int, result abi.Error) {
	if m.holders[l] = m.next(abi.Locking, l); m.holders[l] != nil {
		m.wake(m.holders[l], int64(result))
	}
}

// direction is that of an offer's part on a channel, and offered the value that it would send.
func direction(a action, channel int) abi.Direction {
	return abi.Direction([channels]int64{a.n % 3, a.n / 3}[channel])
}
func offered(t *task, channel int) int64 { return int64(100*t.role + channel) }

// offer meets the task that has waited longest, on whichever channel the kernel chose.
func (m *model) offer(t *task, a action, chosen int) {
	meets := func(u *task, channel int) bool {
		return u.state == abi.Offering && direction(a, channel)+direction(u.asks, channel) == abi.Input+abi.Output
	}
	var partner *task
	for _, u := range m.tasks {
		if (meets(u, 0) || meets(u, 1)) && (partner == nil || u.arrival < partner.arrival) {
			partner = u
		}
	}
	switch {
	case partner != nil:
		require(chosen >= 0 && chosen < channels && meets(partner, chosen), "task %d has not met the oldest offer", t.role)
		value := offered(partner, chosen)
		if direction(a, chosen) == abi.Output {
			value, t.readySince = offered(t, chosen), 0
		}
		t.gives(int64(chosen+1), value)
		m.wake(partner, int64(chosen+1), value)
	case a.n == 0 && a.time == forever:
		t.fails(abi.ErrNothingOpen)
	default:
		m.wait(t, abi.Offering, 0, a.time)
	}
}
