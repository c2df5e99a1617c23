// Package audit checks that the kernel's tables add up: that every task slot,
// queue and call is in exactly one place, and that the counts agree. It runs
// when a test's program has exited, so that none can leak unnoticed.
//
// The tables must be still. They may hold anything: every walk is bounded.
package audit

import (
	"fmt"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Tables returns the first thing that is wrong with t, or nil.
func Tables(t *abi.Tables) error { return new(Auditor).Tables(t) }

// An Auditor keeps its memory from one audit to the next.
type Auditor struct{ last auditor }

// Tables is the function of that name.
func (r *Auditor) Tables(t *abi.Tables) error {
	if t.Used >= abi.MaxTasks || t.AsyncCalls > abi.MaxCalls-uint32(abi.FirstAsyncCall) {
		return fmt.Errorf("%d tasks and %d calls do not fit", t.Used, t.AsyncCalls)
	}
	a := &r.last
	a.Tables, a.err = t, nil
	a.tasks = a.tasks.blank("task", uint32(t.Used)+1)
	a.calls = a.calls.blank("call", uint32(abi.FirstAsyncCall)+t.AsyncCalls)
	for sbc := range a.queues {
		used := t.SBCs[sbc].UsedQueues
		if used >= abi.MaxTasks {
			return fmt.Errorf("%d queues do not fit", used)
		}
		a.queues[sbc] = a.queues[sbc].blank("queue", used+1)
	}
	a.walkSBCs()
	a.walkQueues()
	a.list(t.Aborters, abi.Aborting, t.InUse)
	a.list(t.Network.Unsent, abi.AwaitingLink, t.InUse)
	a.list(t.Network.Held, abi.HoldingSender, t.InUse)
	for id := abi.MainTask; id <= t.Used; id++ {
		a.walkFrom(&t.Tasks[id])
	}
	a.walkOffers()
	a.checkTasks()
	for _, share := range a.queues {
		a.checkAllPlaced(share, 1)
	}
	a.checkAllPlaced(a.calls, uint32(abi.FirstAsyncCall))
	return a.err
}

// A ledger marks the entries of one table that have been found on some list.
type ledger struct {
	kind  string
	found []bool
}

// blank returns a ledger of size entries, in l's memory if that will do.
func (l ledger) blank(kind string, size uint32) ledger {
	return ledger{kind, append(l.found[:0], make([]bool, size)...)}
}

type auditor struct {
	*abi.Tables
	tasks, calls ledger
	queues       [abi.MaxSBCs]ledger
	err          error
}

// require notes the first failure, and reports whether there has been none.
func (a *auditor) require(ok bool, format string, args ...any) bool {
	if !ok && a.err == nil {
		a.err = fmt.Errorf(format, args...)
	}
	return a.err == nil
}

// place marks an entry as found, and reports whether the walk may go on to it.
func (a *auditor) place(l ledger, id uint32) bool {
	if id == 0 || int(id) >= len(l.found) || l.found[id] {
		return a.require(false, "%s %d is listed twice, or does not exist", l.kind, id)
	}
	l.found[id] = true
	return a.err == nil
}

func (a *auditor) checkAllPlaced(l ledger, from uint32) {
	for id := from; int(id) < len(l.found); id++ {
		if !l.found[id] {
			a.require(false, "%s %d has leaked", l.kind, id)
		}
	}
}

// list walks a list of tasks that must all be in one state and on some SBCs, by falling priority.
func (a *auditor) list(first abi.TaskID, state abi.State, sbcs abi.SBCSet) {
	for id := first; first != 0 && a.place(a.tasks, uint32(id)); {
		t := &a.Tasks[id]
		next := &a.Tasks[t.Next%abi.MaxTasks]
		a.require(t.State == state && sbcs&abi.Only(t.SBC) != 0 && next.Prev == id && (t.Next == first || next.Priority <= t.Priority), "task %d is out of place in its list", id)
		if id = t.Next; id == first {
			return
		}
	}
}

func (a *auditor) walkSBCs() {
	for sbc := range uint8(abi.MaxSBCs) {
		s := &a.SBCs[sbc]
		a.list(s.Ready, abi.Ready, abi.Only(sbc))
		for i := uint32(1); i <= s.TimerCount && a.require(i < abi.MaxTasks, "SBC %d has too many timers", sbc); i++ {
			t, above := &a.Tasks[a.Timers[sbc][i]%abi.MaxTasks], &a.Tasks[a.Timers[sbc][max(i/2, 1)]%abi.MaxTasks]
			a.require(t.Timer == i && t.SBC == sbc && t.State.Active() && t.State != abi.Ready && (above.Deadline <= t.Deadline || i == s.TimerCount), "timer %d of SBC %d is out of place", i, sbc)
		}
		a.walkFree(sbc, s)
	}
}

func (a *auditor) walkFree(sbc uint8, s *abi.SBC) {
	for _, first := range [...]abi.TaskID{s.FreeTasks, s.FreeSizedTasks} {
		for id := first; id != 0 && a.place(a.tasks, uint32(id)); id = a.Tasks[id].Next {
			a.require(a.Tasks[id].State == abi.Free && a.Tasks[id].SBC == sbc, "task %d is both free and in use, or another SBC's", id)
		}
	}
	for id := s.FreeQueues; id != 0 && a.placeQueue(id); id = a.Queues[id].Next {
		a.require(id.SBC() == sbc, "queue %d is free on another SBC", id)
	}
	for _, id := range s.FreeCalls {
		for id != 0 && a.place(a.calls, uint32(id)) {
			id = a.Calls[id].Next
		}
	}
}

func (a *auditor) placeQueue(id abi.QueueID) bool {
	return a.require(id < abi.MaxQueues, "queue %d does not exist", id) && a.place(a.queues[id.SBC()], uint32(id%abi.MaxTasks))
}

// walkQueues finds those of events and semaphores. A lock's is found from its holder.
func (a *auditor) walkQueues() {
	for id := range a.UsedQueues() {
		if q := &a.Queues[id]; q.Waiters != 0 && q.Holder == 0 && a.placeQueue(id) {
			a.require(q.Guards&abi.Only(id.SBC()) != 0, "queue %d is not guarded by its own SBC", id)
			a.list(q.Waiters, q.State, q.Guards)
		}
	}
}

// walkFrom follows the lists that a task heads.
func (a *auditor) walkFrom(t *abi.Task) {
	a.require(t.State.Active() || t.Held == 0 && t.Calls == 0 && t.Accepted == 0 && t.Joiners == 0 && t.Timer == 0, "task %d has finished, but is still waited for", t.ID)
	a.list(t.Joiners, abi.Joining, a.InUse)
	if t.IsProxy && t.State != abi.Free {
		a.checkProxy(t)
	}

	priority := t.OwnPriority()
	for id := t.Held; id != 0 && a.placeQueue(id); id = a.Queues[id].Next {
		q := &a.Queues[id]
		a.require(q.Holder == t.ID && q.Waiters != 0 && q.Guards&abi.Only(t.SBC) != 0, "queue %d is under the wrong holder", id)
		a.list(q.Waiters, abi.AwaitingLock, q.Guards)
		priority = max(priority, a.Tasks[q.Waiters%abi.MaxTasks].Priority)
	}
	for id := t.Accepted; id != 0 && a.call(id, t, abi.Rendezvous); id = a.Calls[id].Next {
		if t.IsAdaTask {
			priority = max(priority, a.Calls[id].Priority)
		}
	}
	a.require(t.Priority == priority || !t.State.Active(), "task %d has priority %d, not %d", t.ID, t.Priority, priority)

	for oldest := t.Calls; oldest != 0 && a.call(oldest, t, abi.Calling); oldest = a.Calls[oldest].NextTrans {
		for id := a.Calls[oldest].Next; id != oldest && a.call(id, t, abi.Calling); {
			id = a.Calls[id].Next
		}
	}
}

// checkProxy places a proxy's block, and makes sure that its partner's messages would find it.
func (a *auditor) checkProxy(p *abi.Task) {
	if p.Remote.Block != 0 {
		a.place(a.calls, uint32(p.Remote.Block))
	}
	id := a.Network.Proxies[p.Remote.Partner.ID()]
	for steps := a.Used; steps != 0 && id != 0 && id != p.ID; steps-- {
		id = a.Tasks[id%abi.MaxTasks].Remote.NextProxy
	}
	a.require((id == p.ID) == (p.Remote.Role == abi.ForCaller), "proxy %d is out of place", p.ID)
}

// call places a call that a server has, and its caller if it is synchronous.
func (a *auditor) call(id abi.CallID, server *abi.Task, state abi.State) bool {
	if id.IsSync() && a.place(a.tasks, uint32(id)) {
		a.require(a.Tasks[id].State == state && a.Tasks[id].Peer == server.ID, "task %d does not wait for its own call", id)
	}
	return a.place(a.calls, uint32(id))
}

// checkTasks makes sure that a task on no list has a reason for that, and checks the counts.
func (a *auditor) checkTasks() {
	var awaitingHost, stopping uint32
	var active, atTerminate, awaitingGoroutine [abi.MaxSBCs]uint32
	for id := abi.MainTask; id <= a.Used; id++ {
		t := &a.Tasks[id]
		accounted, sbc := a.tasks.found[id], t.SBC%abi.MaxSBCs
		switch t.State {
		case abi.Sleeping:
			accounted = true
		case abi.Selecting:
			accounted = true
			if t.Flags&abi.SelectTerminate != 0 {
				atTerminate[sbc]++
			}
		case abi.Offering:
			accounted = true
			if t.Dispensable() {
				atTerminate[sbc]++
			}
		case abi.AwaitingGoroutine:
			accounted = true
			awaitingGoroutine[sbc]++
		case abi.AwaitingHost:
			accounted = t.Asked != 0
			awaitingHost++
		case abi.AwaitingMachine:
			accounted = t.Remote.Machine < a.Network.Machines
		case abi.AbortingElsewhere:
			accounted = t.Remote.Unanswered != 0
		case abi.Dormant:
			accounted = t.Parent != 0
		case abi.Activating:
			accounted = t.Ada.Unactivated != 0
		case abi.LeavingMaster:
			accounted = t.FirstChild != 0 && a.Tasks[t.FirstChild%abi.MaxTasks].Level >= t.Ada.Masters
		case abi.AwaitingChildren, abi.Completed:
			accounted = t.FirstChild != 0
		case abi.Dead:
			accounted = t.Joinable || t.Asked != 0 || id == abi.MainTask
		}
		a.require(accounted, "task %d has leaked", id)
		if t.State.Active() && !t.IsProxy {
			active[sbc]++
		}
		if t.Abort == abi.AbortStopping {
			stopping++
		}
	}
	for sbc := range a.SBCs {
		s := &a.SBCs[sbc]
		a.require(active[sbc] == s.Active && atTerminate[sbc] == s.AtTerminate && awaitingGoroutine[sbc] == s.AwaitingGoroutine, "the counts of SBC %d's tasks are wrong", sbc)
	}
	a.require(awaitingHost == a.AwaitingHost && stopping == a.Stopping, "the counts of tasks are wrong")
}
