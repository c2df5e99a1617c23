package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// Under a seed, a checked program chooses where its tasks switch: at some of its accesses a task
// asks to be postponed. Each task has a time at which it is due, and of all those that could be
// running, on any SBC, the earliest runs. One SBC runs at a time, and it holds every lock.

const (
	// longestLead is how long a task runs before it goes behind all who are due, so that none starves.
	longestLead = 1_000_000

	// mostEquals bounds the tasks of one ready list that are compared. Time slices bring the rest forward.
	mostEquals = 16
)

func (k *Kernel) explores() bool { return k.tables.Boot.Checked && k.tables.Boot.Lockstep }

// standing returns t's. A new task is due at once.
func (k *Kernel) standing(t *abi.Task) *abi.Standing {
	s := &k.tables.Standings[t.ID%abi.MaxTasks]
	if s.Task != t.Handle {
		*s = abi.Standing{Task: t.Handle}
	}
	return s
}

// postpone has t run only when no other task can, until some time has passed.
func (k *Kernel) postpone(t *abi.Task, args abi.PostponeArgs) {
	if !k.explores() {
		answer(t, abi.ErrBadCall)
		return
	}
	s := k.standing(t)
	s.Due, s.Patience, s.Postponed = k.after(args.Time), args.Patience, true
	t.Context.Results().Second = k.tables.Boot.Jitter
}

// noteRun follows each entry of t to the kernel. A yield puts it behind all the others.
func (k *Kernel) noteRun(t *abi.Task, yields bool) {
	s, now := k.standing(t), k.cpu.Now()
	if s.Lead += now - k.dispatched; s.Lead >= longestLead {
		s.Due, s.Lead = max(s.Due, now), 0
	}
	if yields {
		_, latest := k.earliestAndLatest()
		s.Due = max(latest, now) + 1
	}
}

// earliestAndLatest compares the tasks that could be running if time slices ended now: the first
// of each ready list, and its equals. It returns the one that is due first, and when the last is.
func (k *Kernel) earliestAndLatest() (earliest *abi.Task, latest int64) {
	for rest := k.tables.InUse; rest != 0; rest &= rest - 1 {
		head := k.task(k.sbc(first(rest)).Ready)
		for t, n := head, 0; t.ID != 0 && t.Priority == head.Priority && n < mostEquals; n++ {
			due := k.standing(t).Due
			if latest = max(latest, due); earliest == nil || due < k.standing(earliest).Due {
				earliest = t
			}
			if t.Unsliced || t.Next == head.ID {
				break
			}
			t = k.task(t.Next)
		}
	}
	return earliest, latest
}

// nextTimer returns the SBC whose timer is due first, and that time or Forever.
func (k *Kernel) nextTimer() (sbc uint8, deadline int64) {
	deadline = abi.Forever
	for rest := k.tables.InUse; rest != 0; rest &= rest - 1 {
		if id := first(rest); k.sbc(id).TimerCount != 0 {
			if t := k.task(k.orderedTimers(id).at(1)); t.Deadline < deadline {
				sbc, deadline = id, t.Deadline
			}
		}
	}
	return sbc, deadline
}

// runAnotherFirst reports false if t, the first on this SBC's ready list, is the task to run. Otherwise
// it brings that task forward, or passes the turn on and releases the locks meanwhile.
func (k *Kernel) runAnotherFirst(t *abi.Task) bool {
	next, _ := k.earliestAndLatest()
	s, now := k.standing(next), k.cpu.Now()
	switch sbc, deadline := k.nextTimer(); {
	case deadline <= now && sbc != k.id:
		k.passTurn(t, sbc, now)
	case deadline < s.Due && deadline-now <= s.Patience && s.Patience != 0: // a task that is about to wake goes first too
		s.Patience = 0
		k.passTurn(t, sbc, deadline)
	case next.SBC != k.id:
		k.passTurn(t, next.SBC, now)
	case next != t:
		for k.me.Ready != next.ID {
			k.yield(k.task(k.me.Ready))
		}
	default:
		if s.Postponed && s.Due <= now {
			answer(t, abi.ErrTimeout)
		}
		s.Due, s.Patience, s.Postponed, k.dispatched = min(s.Due, now), 0, false, now
		return false
	}
	return true
}

// passTurn lets an SBC run, and not before some time. It releases the locks meanwhile.
func (k *Kernel) passTurn(t *abi.Task, sbc uint8, time int64) {
	k.traceSwitch(t) // while the task that ran last is still in the state that it stopped in
	k.unlock()
	k.cpu.PassTurn(int(sbc), time)
	k.lockAfterWait()
	k.interrupt()
}
