package snapshot

import (
	"fmt"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
)

// maxListed bounds the children named in one line.
const maxListed = 4

const (
	stateReady   = "c_ready"
	stateCurrent = "c_current"
	stateSelect  = "c_wselect"
	stateRead    = "c_wread"
)

// wait says what a task waits for, and from whom. Each kind of wait is one case
// here and nowhere else. States that begin with c_ are Gehani and Roome's.
func (d *decoder) wait(t *abi.Task) Wait {
	peer, queue := d.task(t.Peer), &d.tables.Queues[t.Queue%abi.MaxQueues]
	called := func() string { return d.transaction(peer.Spec(), uint64(d.tables.Calls[t.ID%abi.MaxTasks].Trans)) }
	switch t.State {
	case abi.Calling:
		return waits("c_wservice", "waits for %s to accept its call of %s", d.name(peer), called()).on(d.pid(t.Peer))
	case abi.Rendezvous:
		return waits("c_trans", "waits for %s to complete its call of %s", d.name(peer), called()).on(d.pid(t.Peer))
	case abi.Selecting:
		return waits(stateSelect, "waits %s", d.alternatives(t))
	case abi.Sleeping:
		if t.Timer == 0 {
			return waits("delay", "waits in a delay that never ends")
		}
		return waits("delay", "waits in a delay")
	case abi.AwaitingLock:
		if queue.Tickets != 0 {
			return waits("monitor", "waits to enter the monitor %s, which %s is in", d.variableOrObject(queue.Addr), d.name(d.task(queue.Holder))).on(d.pid(queue.Holder))
		}
		return waits("lock", "waits for the lock %s, which %s holds", d.variableOrObject(queue.Addr), d.name(d.task(queue.Holder))).on(d.pid(queue.Holder))
	case abi.AwaitingEvent:
		if queue.Tickets != 0 {
			return waits("condition", "waits for any task to signal the condition %s", d.variableOrObject(queue.Addr))
		}
		return waits("event", "waits for any task to wake the event %s", d.variableOrObject(queue.Addr))
	case abi.AwaitingSemaphore:
		return waits("semaphore", "waits for any task to raise the semaphore %s", d.object(queue.Addr))
	case abi.Offering:
		return waits("channel", "waits %s", d.offers(t))
	case abi.Joining:
		return waits("join", "waits to join %s", d.name(peer)).on(d.pid(t.Peer))
	case abi.AwaitingChildren:
		return waits("children", "waits in %s for %s", d.spelled("c_wait", "Wait"), d.names(d.children(t))).on(d.children(t)...)
	case abi.Dormant:
		return waits("dormant", "waits for %s to activate it", d.name(d.task(t.Parent))).on(d.pid(t.Parent))
	case abi.Activating:
		var starting []PID
		for id := range min(d.tables.Used, abi.MaxTasks-1) {
			if d.task(id+1).Ada.Activator == t.Handle {
				starting = append(starting, d.pid(id+1))
			}
		}
		return waits("activate", "waits for the activation of %s", d.names(starting)).on(starting...)
	case abi.LeavingMaster:
		wait := waits("master", "waits at the end of a master for %s to finish or offer to terminate", d.name(peer)).on(d.pid(t.Peer))
		for _, child := range d.children(t) {
			if other := d.task(abi.TaskID(child.Slot())); other != peer && other.Level >= t.Ada.Masters && other.State != abi.Selecting {
				wait.WaitsFor = append(wait.WaitsFor, child)
			}
		}
		if message := d.delayedPanic(t); message != "" {
			wait.Activity += ", during a " + message
		}
		return wait
	case abi.AwaitingLink:
		return waits(stateRemote, "waits for room to send to another machine")
	case abi.AwaitingMachine:
		return waits(stateRemote, "waits for machine %d to answer", t.Remote.Machine)
	case abi.HoldingSender:
		server := d.pidOf(t.Remote.Target)
		return waits("backlog", "waits for %s to catch up with its asynchronous calls", d.nameOf(server)).on(server)
	case abi.Aborting, abi.AbortingElsewhere:
		return waits("abort", "waits for an aborted process to stop")
	case abi.AwaitingGoroutine:
		return waits("goroutine", "waits in Go, outside the kernel")
	case abi.AwaitingHost:
		return waits(stateRead, "waits for input or output")
	case abi.Completed:
		return waits("c_complete", "has finished, and stays until its children have").on(d.children(t)...)
	}
	if d.tables.SBCs[t.SBC%abi.MaxSBCs].Ready == t.ID {
		return waits(stateCurrent, "is running")
	}
	return waits(stateReady, "is ready to run")
}

func waits(state, format string, args ...any) Wait {
	return Wait{State: state, Activity: fmt.Sprintf(format, args...)}
}

func (w Wait) on(pids ...PID) Wait {
	w.WaitsFor = pids
	return w
}

func (d *decoder) alternatives(t *abi.Task) string {
	var ways []string
	if open := d.openTransactions(t); len(open) != 0 {
		way := "to accept " + strings.Join(open, " or ") + " from any caller"
		if t.Flags&abi.SelectScreened != 0 {
			way += " whose arguments suit it"
		}
		ways = append(ways, way)
	}
	if t.Flags&abi.SelectDelay != 0 {
		ways = append(ways, "for a delay")
	}
	if t.Flags&abi.SelectTerminate != 0 {
		ways = append(ways, "to terminate")
	}
	return strings.Join(ways, ", or ")
}

// children lists t's, the youngest first.
func (d *decoder) children(t *abi.Task) []PID {
	pids, known := d.childrenOf[t.ID]
	if !known {
		seen := map[abi.TaskID]bool{0: true}
		for id := t.FirstChild; id < abi.MaxTasks && !seen[id] && d.task(id).Parent == t.ID; id = d.task(id).NextSibling {
			pids, seen[id] = append(pids, d.pid(id)), true
		}
		d.childrenOf[t.ID] = pids
	}
	return pids
}

func (d *decoder) names(pids []PID) string {
	var names []string
	for _, pid := range pids {
		if len(names) == maxListed {
			return strings.Join(names, ", ") + " and others"
		}
		names = append(names, d.nameOf(pid))
	}
	return strings.Join(names, ", ")
}
