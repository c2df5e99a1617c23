package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// Each SBC keeps the tasks whose waits have a time limit in a heap, by deadline. Most waits
// end early, and soon. So the newest stays at the end of the heap, from where it can be taken with
// no work, and moves up to its place only when another comes, goes or is due.

// after returns the moment that lies time ahead, or Forever if that overflows.
// An untimed wait does not read the clock.
func (k *Kernel) after(time int64) int64 {
	if time == abi.Forever {
		return abi.Forever
	}
	now := k.cpu.Now()
	return now + min(max(time, 0), abi.Forever-now)
}

// setTimer limits the wait that t, a task of this SBC, has just begun.
func (k *Kernel) setTimer(t *abi.Task, deadline int64) {
	if deadline != abi.Forever {
		heap := k.orderedTimers(k.id)
		t.Deadline = deadline
		k.me.TimerCount++
		heap.put(k.me.TimerCount, t)
		k.advanceAlarm(deadline)
	}
}

// cancelTimer leaves the alarm as it is: setting it costs more than a needless tick.
func (k *Kernel) cancelTimer(t *abi.Task) {
	if t.Timer == 0 {
		return
	}
	if s := k.sbc(t.SBC); t.Timer == s.TimerCount {
		s.TimerCount, t.Timer = t.Timer-1, 0
	} else {
		k.removeTimer(t)
	}
}

func (k *Kernel) removeTimer(t *abi.Task) {
	heap := k.orderedTimers(t.SBC)
	s, hole := k.sbc(t.SBC), t.Timer
	last := k.task(heap.at(s.TimerCount))
	s.TimerCount--
	if t.Timer = 0; last != t {
		k.siftUp(heap, k.siftDown(heap, s.TimerCount, hole, last.Deadline), last)
	}
}

type timerHeap [abi.MaxTasks]abi.TaskID

// orderedTimers returns an SBC's heap, with its last entry moved to its place.
func (k *Kernel) orderedTimers(sbc uint8) *timerHeap {
	heap := (*timerHeap)(&k.tables.Timers[sbc%abi.MaxSBCs])
	if count := k.sbc(sbc).TimerCount; count > 1 {
		k.siftUp(heap, count, k.task(heap.at(count)))
	}
	return heap
}

func (h *timerHeap) at(i uint32) abi.TaskID { return h[i%abi.MaxTasks] }

func (h *timerHeap) put(i uint32, t *abi.Task) { h[i%abi.MaxTasks], t.Timer = t.ID, i }

// siftUp moves the hole at place i up until t fits, and puts it there.
func (k *Kernel) siftUp(heap *timerHeap, i uint32, t *abi.Task) {
	for ; i > 1; i /= 2 {
		parent := k.task(heap.at(i / 2))
		if parent.Deadline <= t.Deadline {
			break
		}
		heap.put(i, parent)
	}
	heap.put(i, t)
}

// siftDown moves the hole at place i down until nothing below it is due before the deadline.
func (k *Kernel) siftDown(heap *timerHeap, count, i uint32, deadline int64) uint32 {
	for child := 2 * i; child <= count; i, child = child, 2*child {
		earliest := k.task(heap.at(child))
		if child < count && k.task(heap.at(child+1)).Deadline < earliest.Deadline {
			child++
			earliest = k.task(heap.at(child))
		}
		if earliest.Deadline >= deadline {
			break
		}
		heap.put(i, earliest)
	}
	return i
}

func (k *Kernel) advanceAlarm(deadline int64) {
	if deadline < k.alarm {
		k.alarm = deadline
		k.cpu.SetAlarm(deadline)
	}
}
