package main

import "github.com/concurrent-c/backplane/internal/abi"

// slot returns the kernel's record of t, or nil if it has none.
func (w *world) slot(t *task) *abi.Task {
	if s := &w.tables.Tasks[t.handle.ID()]; t.handle != 0 && s.Handle == t.handle && s.State != abi.Free {
		return s
	}
	return nil
}

// in returns the unfinished task in a slot, or nil.
func (w *world) in(id abi.TaskID) *task {
	for _, t := range w.tasks {
		if t.active() && t.handle.ID() == id {
			return t
		}
	}
	return nil
}

// followEntry has the model do what the kernel has done for the task that entered it, if one did.
func (w *world) followEntry(sbc int) {
	w.now = w.machine.Now
	w.round++
	t := w.running[sbc]
	if t == nil {
		return
	}
	w.running[sbc], t.mustStop = nil, false
	require(!t.owesReply, "task %d has entered the kernel, and its deferred reply is lost", t.role)
	if reaped := t.aborted && w.reap(t); t.asking && reaped {
		t.fails(abi.ErrBadCall)
	} else if t.asking {
		w.followCall(t)
	}
	t.asking = false
}

// observe follows what a kernel is free to do at a time of its choosing, with every lock: to take
// the host's answers, to reap an aborted task that is ready, and to notice the end. The model
// is told of those, and asked if they are allowed.
func (w *world) observe(sbc int) {
	if w.now = w.machine.Now; !w.holds(sbc, 0) || w.tables.InUse&^w.machine.Locks(sbc) != 0 {
		return
	}
	w.followAnswers()
	for w.any(w.followReap) {
	}
	if w.followEnd(sbc) {
		for w.any(w.followReap) {
		}
	}
}

// followAnswers wakes the tasks whose answers the kernel has taken from the host.
func (w *world) followAnswers() {
	for ; w.heard < int(w.tables.Host.Heard); w.heard++ {
		t := w.requests[w.heard]
		if t.hasAbandoned = t.hasAbandoned && t.abandoned != w.heard; t.state == abi.AwaitingHost && t.request == w.heard {
			w.wake(t, 0, int64(w.heard))
		}
	}
}

func (w *world) followCall(t *task) {
	if w.verbose {
		w.log("SBC %d serves task %d: %v", t.sbc, t.role, t.asks)
	}
	seen := w.tables.Tasks[t.handle.ID()].Context.Results().First
	if t.asks.op == abi.OpSpawn || t.asks.op == abi.OpFork || t.asks.op == abi.OpStartThread {
		w.tasks[t.asks.on].handle = abi.Handle(seen)
	}
	w.served[t.asks.op]++
	w.serve(t, seen)
	w.countRareCases(t)
}

func (w *world) followReap(t *task) bool {
	if !t.aborted || t.state != abi.Ready || t.unwinding || w.running[t.sbc] == t {
		return false
	}
	s := w.slot(t)
	if s != nil && s.State.Active() && (!w.golang || (*abi.Local)(w.machine.At(s.Local)).AbortPending == 0) {
		return false
	}
	require(w.reap(t), "task %d was ended while it deferred its abort", t.role)
	return true
}

// followEnd reports whether the kernel has started main, or has terminated the program.
func (w *world) followEnd(sbc int) bool {
	main, exit, handle := w.tasks[0], w.exit(), w.tables.Tasks[abi.MainTask].Handle
	switch {
	case handle == 0:
		return false
	case main.handle == 0:
		main.handle = handle
		w.start(main)
	case handle != main.handle && handle != exit.handle:
		require(w.over() && exit.handle == 0 && !(w.golang && w.any((*task).active)), "SBC %d has found a false termination", sbc)
		if main.active() {
			w.finish(main, 0)
			w.settle()
		}
		for _, t := range w.tasks {
			if t.parent == main {
				t.parent = exit
			}
		}
		main.state, exit.handle, exit.sbc = abi.Dead, handle, main.sbc
		w.start(exit)
	case w.golang && w.over() && w.any(func(t *task) bool { return t.active() && w.slot(t) != nil && w.slot(t).State == abi.Ready }):
		for _, t := range w.tasks {
			if t.active() {
				w.unwind(t)
			}
		}
	default:
		return false
	}
	return true
}

// compare audits the tables, and compares them and the program's words with the model.
// It leaves out what other SBCs, in the middle of their own calls, have locked.
func (w *world) compare(sbc int) {
	busy := w.machine.Locked() &^ w.machine.Locks(sbc)
	if busy == 0 {
		w.audits++
		if err := w.auditor.Tables(w.tables); err != nil {
			fail("audit: %v", err)
		}
	}
	for _, t := range w.tasks {
		if busy>>t.sbc&1 != 0 {
			continue
		}
		s, state := w.slot(t), abi.Dead
		if s != nil {
			state = s.State
		}
		if t.handle != 0 && state != t.state {
			fail("task %d is in abi.State %d, not %d", t.role, state, t.state)
		}
		if !t.active() {
			require(state != abi.Dead || s == nil || s.Joinable == t.joinable, "task %d keeps its slot for nobody", t.role)
			continue
		}
		if int64(s.Priority) != t.priority {
			fail("task %d has priority %d, not %d", t.role, s.Priority, t.priority)
		}
		require((s.Abort != abi.NotAborted) == t.aborted, "the kernel is wrong about whether task %d is aborted", t.role)
		require((s.Timer != 0) == (t.deadline != forever) && (s.Timer == 0 || s.Deadline == t.deadline), "task %d has the wrong timer", t.role)
		require(w.machine.Alarm(t.sbc) <= t.deadline, "the alarm is too late for task %d", t.role)
	}
	if busy != 0 {
		return
	}
	for l, holder := range w.holders {
		word := (*abi.Lock)(w.machine.At(w.lock(l))).Holder.Load()
		require(holder == nil && word == 0 || holder != nil && abi.Handle(word&^abi.Contended) == holder.handle, "lock %d has the wrong holder", l)
	}
	for i, value := range w.values {
		require(int64(max(*(*int32)(w.machine.At(w.semaphore(i))), 0)) == value, "semaphore %d has the wrong value", i)
	}
}

// dispatch checks an SBC's choice of the task to run.
func (w *world) dispatch(sbc int) {
	t := w.in(w.tables.SBCs[sbc].Current)
	if w.running[sbc] = t; t == nil {
		return
	}
	require(t.state == abi.Ready && t.sbc == sbc && (!t.aborted || t.defersAbort || t.unwinding), "task %d runs, and must not", t.role)
	w.followDiversion(t)
	for _, u := range w.tasks {
		older := u.priority == t.priority && u.priorityChanged < u.readySince && t.priorityChanged < t.readySince && u.readySince < t.readySince
		require(u.state != abi.Ready || u.sbc != sbc || u.priority <= t.priority && !older, "task %d has been passed over", u.role)
	}
}
