package kernel

import "github.com/concurrent-c/backplane/internal/abi"

func (k *Kernel) sleep(t *abi.Task, time int64) {
	if time <= 0 {
		k.yield(t)
		return
	}
	k.block(t, abi.Sleeping)
	k.setTimer(t, k.after(time))
}

// tick ends the waits and the time slice that are due, and sets the next alarm.
// It takes the locks that those waits need, and may release the others meanwhile.
func (k *Kernel) tick() {
	if k.link != nil && !k.tickNetwork() {
		return
	}
	now := k.cpu.Now()
	for ; !k.lockDueWaits(1, now); now = k.cpu.Now() {
		k.relock()
	}
	running, next := k.me.Ready, int64(abi.Forever)
	for k.me.TimerCount != 0 {
		t := k.task(k.orderedTimers(k.id).at(1))
		if t.Deadline > now {
			next = t.Deadline
			break
		}
		k.expire(t)
	}
	if k.sliceEnd != 0 && now >= k.sliceEnd {
		k.endSlice(running)
	}
	if k.alarm = next; k.sliceEnd != 0 {
		k.alarm = min(next, k.sliceEnd)
	}
	k.cpu.SetAlarm(k.alarm)
	if k.tables.Boot.Irregular {
		k.giveWay()
	}
}

// lockDueWaits is lockWait for each task that is due, from a place in the heap of timers down.
func (k *Kernel) lockDueWaits(place uint32, now int64) bool {
	if place > k.me.TimerCount {
		return true
	}
	t := k.task(k.orderedTimers(k.id).at(place))
	return t.Deadline > now || k.lockWait(t) && k.lockDueWaits(2*place, now) && k.lockDueWaits(2*place+1, now)
}

func (k *Kernel) expire(t *abi.Task) {
	if k.isBeingScreened(t) {
		k.withdrawLater(k.task(t.Peer), abi.CallID(t.ID))
	} else {
		k.wake(t, abi.ErrTimeout)
	}
}

// giveWay releases the locks while the board lets other SBCs and the host have their turns.
func (k *Kernel) giveWay() {
	k.unlock()
	k.cpu.GiveWay()
	k.lockOwn()
	k.relockAll()
	k.takeAnswers()
}
