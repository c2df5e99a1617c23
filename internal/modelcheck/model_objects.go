package main

import "github.com/concurrent-c/backplane/internal/abi"

// serveObjects carries out the calls on locks, monitors, events and semaphores.
func (m *model) serveObjects(t *task, a action) bool {
	switch a.op {
	case abi.OpLock:
		m.lock(t, a.on, a.time)
	case abi.OpEnterMonitor:
		m.lock(t, monitor, forever)
	case abi.OpUnlock, abi.OpUnlockToAll, abi.OpAwaitSignal, abi.OpSignal:
		m.asHolder(t, a)
	case abi.OpWait:
		if m.counts[0] == a.n {
			m.wait(t, abi.AwaitingEvent, 0, a.time)
		}
	case abi.OpWake:
		m.counts[0]++
		m.wakeAll(abi.AwaitingEvent, 0, 0)
	case abi.OpEnqueue:
		m.messages = append(m.messages, a.n)
		m.wakeAll(abi.AwaitingEvent, messageQueue, 0)
	case abi.OpDequeue:
		if len(m.messages) == 0 {
			m.block(t, abi.AwaitingEvent, messageQueue, forever)
		} else {
			t.gives(m.messages[0])
			m.messages = m.messages[1:]
		}
	case abi.OpAcquire:
		if m.values[a.on] > 0 {
			m.values[a.on]--
		} else {
			m.wait(t, abi.AwaitingSemaphore, a.on, a.time)
		}
	case abi.OpRelease:
		if first := m.next(abi.AwaitingSemaphore, a.on); first != nil {
			m.wake(first, 0)
		} else {
			m.values[a.on]++
		}
	default:
		return false
	}
	return true
}

func (m *model) wakeAll(state abi.State, object int, result abi.Error) {
	for m.next(state, object) != nil {
		m.wake(m.next(state, object), int64(result))
	}
}

// bypassed follows a task that has changed a lock or a semaphore without the kernel.
func (m *model) bypassed(t *task, a action) {
	switch a.op {
	case abi.OpLock, abi.OpEnterMonitor:
		require(m.holders[a.on] == nil, "task %d has taken a lock that has a holder", t.role)
		m.holders[a.on] = t
	case abi.OpUnlock, abi.OpUnlockToAll:
		require(m.holders[a.on] == t && m.next(abi.AwaitingLock, a.on) == nil, "task %d has dropped a lock that is not its own, or has waiters", t.role)
		m.holders[a.on] = nil
	default:
		m.values[a.on] += 2*bit(a.op == abi.OpRelease) - 1
		require(m.values[a.on] >= 0 && m.next(abi.AwaitingSemaphore, a.on) == nil, "task %d has counted a semaphore that is empty, or has waiters", t.role)
	}
}

func (m *model) lock(t *task, l int, time int64) {
	if m.holders[l].active() {
		m.wait(t, abi.AwaitingLock, l, time)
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
		m.wakeAll(abi.AwaitingLock, a.on, abi.ErrTimeout)
		m.holders[a.on] = nil
	case a.op == abi.OpSignal:
		if first := m.next(abi.AwaitingEvent, condition); first != nil {
			m.block(first, abi.AwaitingLock, monitor, forever)
			t.gives(1)
		}
	default:
		if a.op == abi.OpAwaitSignal {
			m.block(t, abi.AwaitingEvent, condition, forever)
		}
		m.handOver(a.on, 0)
	}
}

func (m *model) handOver(l int, result abi.Error) {
	if m.holders[l] = m.next(abi.AwaitingLock, l); m.holders[l] != nil {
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
		if chosen >= 0 && chosen < channels && meets(u, chosen) && (partner == nil || u.arrival < partner.arrival) {
			partner = u
		}
	}
	// Tasks of different SBCs that came at the same moment are equally old.
	passedOver := m.any(func(u *task) bool {
		return (meets(u, 0) || meets(u, 1)) && (partner == nil || u.since < partner.since || u.sbc == partner.sbc && u.arrival < partner.arrival)
	})
	require(!passedOver, "task %d has not met the oldest offer", t.role)
	switch {
	case partner != nil:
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
