package snapshot

import (
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Replay describes the events of a trace as a snapshot would have when they happened.
// It applies each one to tables of its own, since the machine's show only the end of the run.
type Replay struct{ d decoder }

// NewReplay returns a Replay for the program on m.
func NewReplay(m Machine) *Replay {
	tables := new(abi.Tables)
	tables.Network.Machine = m.Tables().Network.Machine
	return &Replay{decoder{machine: m, tables: tables, sources: newSources(m.Source), childrenOf: map[abi.TaskID][]PID{}}}
}

// seat puts a process in its slot. One of another machine gets a Task that is in none.
func (p *Replay) seat(who abi.Identity) *abi.Task {
	if p.d.machine.Boot().Linked && who.Handle.Machine() != p.d.tables.Network.Machine {
		return new(abi.Task)
	}
	t := p.d.task(who.Handle.ID())
	*t = abi.Task{ID: who.Handle.ID(), Handle: who.Handle, State: abi.Ready, Type: who.Type, Function: who.Function}
	return t
}

// Name names a process. The type of one on another machine is not known.
func (p *Replay) Name(who abi.Identity) string {
	p.seat(who)
	return p.d.nameOf(p.d.pidOf(who.Handle))
}

// Transaction names one of a server's.
func (p *Replay) Transaction(server abi.Identity, trans uint32) string {
	return p.d.transaction(server.Type, uint64(trans))
}

// Wait describes the wait that begins with a TraceStop.
func (p *Replay) Wait(e *abi.TraceEvent) Wait {
	if owner := p.d.machine.StackOwner(e.Object); owner != abi.MainTask {
		*p.d.task(owner) = abi.Task{} // who had the slot is not known
	}
	peer, t := p.seat(e.Peer).ID, p.seat(e.Task)
	t.State, t.Peer, t.Open, t.OpenWords, t.Flags = e.State, peer, e.Open, 1, e.Flags
	t.Remote.Machine, t.Remote.Target = e.Machine, e.Peer.Handle
	if e.Timed {
		t.Timer = 1
	}
	p.d.tables.Queues[t.Queue] = abi.Queue{Addr: e.Object, Holder: peer}
	p.d.tables.Calls[t.ID].Trans = e.Trans
	wait := p.d.wait(t)
	if e.WhyText != 0 {
		wait = p.d.explain(t, abi.Why{State: e.WhyState, Text: e.WhyText, Object: e.Object, Peer: e.Peer.Handle}, []abi.Handle{e.Peer.Handle})
	}
	wait.Activity = strings.TrimSuffix(strings.TrimSpace(wait.Activity), " for") // an event lists no children
	return wait
}

// SourceLine returns the text of a frame's line, or "".
func (p *Replay) SourceLine(f Frame) string { return p.d.sourceLine(f) }
