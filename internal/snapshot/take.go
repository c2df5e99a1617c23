package snapshot

import (
	"cmp"
	"slices"

	"github.com/concurrent-c/backplane/internal/abi"
)

// What is kept of each process.
const (
	maxFrames = 200
	maxCalls  = 1000
)

// A decoder reads tables that may be changing or overwritten, so it reduces
// every index and bounds every walk.
type decoder struct {
	machine Machine
	tables  *abi.Tables
	sources sources

	used       abi.TaskID
	childrenOf map[abi.TaskID][]PID // the youngest first
	seenCalls  map[abi.CallID]bool

	variables    map[abi.Addr]string // nil until one is asked for
	findVariable func(abi.Addr) (string, bool)
}

// Take decodes the machine's state. If the machine is running, the parts may
// be from different moments.
func Take(m Machine) *Snapshot {
	d := newDecoder(m)
	s := &Snapshot{End: d.end(), Processes: []Process{}, Regions: d.machine.Regions(d.used)}
	for id := abi.MainTask; id <= d.used; id++ {
		if t := *d.task(id); !t.IsProxy && (t.State.Active() || t.State == abi.Completed) {
			t.ID = id
			s.Processes = append(s.Processes, d.process(&t, s.End))
		}
	}
	s.SBCs, s.Locks, s.Proxies = d.sbcs(s), d.locks(), d.proxies()
	if !m.Boot().Linked { // the caller may be on another machine
		s.GuessCallers(d.stack)
	}
	return s
}

// EndOf is the End of Take's snapshot.
func EndOf(m Machine) End { return newDecoder(m).end() }

func newDecoder(m Machine) *decoder {
	return &decoder{
		machine: m, tables: m.Tables(), sources: newSources(m.Source), used: min(m.Tables().Used, abi.MaxTasks-1),
		childrenOf: map[abi.TaskID][]PID{}, seenCalls: map[abi.CallID]bool{},
	}
}

func (d *decoder) task(id abi.TaskID) *abi.Task { return &d.tables.Tasks[id%abi.MaxTasks] }

func (d *decoder) end() End {
	outcome := &d.tables.Outcome
	for sbc := range d.machine.Boot().SBCs {
		if d.tables.Logs[sbc].Panicked.Load() != 0 {
			return End{Kind: Panic}
		}
	}
	switch outcome.End.Load() {
	case abi.Exited, abi.Quit:
		if end, leaked := d.leaks(); leaked {
			return end
		}
		return End{Kind: Exited, Status: int(uint8(outcome.Status))}
	case abi.Deadlocked:
		if t := d.panicking(); t != nil && !d.tables.Debug.Attached { // a debugger may yet end the wait
			return End{Kind: Failure, PID: d.pid(t.ID), Cause: d.delayedPanic(t)}
		}
		if outcome.Task != 0 {
			return End{Kind: Deadlock, Cause: "a cycle of waits has formed"}
		}
		return End{Kind: Deadlock, Cause: "no process can ever run again"}
	case abi.Faulted:
		if m, ok := d.machine.(Signaled); ok {
			kind, cause := d.signal(d.task(outcome.Task), m.Signal())
			return End{Kind: kind, PID: d.pid(outcome.Task), Cause: cause}
		}
		return End{Kind: Fault, PID: d.pid(outcome.Task), Cause: d.exception(d.task(outcome.Task))}
	case abi.Failed:
		if outcome.Error == abi.ErrFinding {
			return d.finding(d.task(outcome.Task), abi.Addr(outcome.Details[0]))
		}
		if t := d.task(outcome.Task); t.IsProxy { // the sender has gone on, so its place would mislead
			return End{Kind: Failure, Cause: d.failure(t) + "; it came from " + d.name(t)}
		}
		return End{Kind: Failure, PID: d.pid(outcome.Task), Cause: d.failure(d.task(outcome.Task))}
	}
	return End{Kind: Unfinished}
}

func (d *decoder) process(t *abi.Task, end End) Process {
	p := Process{
		PID: d.pid(t.ID), Handle: Hex(t.Handle), Type: d.kind(t), SBC: int(t.SBC), Priority: int(t.Priority), BasePriority: int(t.Base),
		Parent: d.pid(t.Parent), Finished: !t.State.Active(), Aborted: t.Abort != abi.NotAborted,
		Wait: d.explained(t), Stack: d.machine.Stack(t),
	}
	if end.PID == p.PID {
		p.Wait = waits("fault", "has ended the program with a %s: %s", end.Kind, end.Cause)
	} else if p.State == stateCurrent && end.Kind != Unfinished {
		p.Activity = "was running when the program ended"
	}
	p.WaitsFor, p.Timed = append([]PID{}, p.WaitsFor...), t.Timer != 0
	if p.Finished {
		return p
	}
	p.Stale = d.tables.SBCs[t.SBC%abi.MaxSBCs].Current == t.ID && end.PID != p.PID
	p.Registers = registers(d.machine.Context(t))
	p.Frames, p.MoreFrames = d.backtrace(t)
	p.Calls, p.MoreCalls = d.calls(t)
	return p
}

func registers(c *abi.Context) *Registers {
	r := &Registers{All: c.Trapped != 0}
	for i := range r.X {
		r.X[i] = Hex(c.X[i])
		if r.All {
			r.F[i], r.FCSR = Hex(c.F[i]), Hex(c.FCSR)
		}
	}
	return r
}

// Context is the inverse of registers.
func (r *Registers) Context() *abi.Context {
	c := &abi.Context{FCSR: uint64(r.FCSR)}
	if r.All {
		c.Trapped = 1
	}
	for i := range r.X {
		c.X[i], c.F[i] = uint64(r.X[i]), uint64(r.F[i])
	}
	return c
}

func (d *decoder) backtrace(t *abi.Task) (frames []Frame, more bool) {
	for f := range d.machine.Backtrace(t) {
		if len(frames) == maxFrames {
			return frames, true
		}
		f.Text = d.sourceLine(f)
		frames = append(frames, f)
	}
	return frames, false
}

func (d *decoder) sourceLine(f Frame) string {
	if f.Library || d.machine.Boot().Linked { // a node's own files are not for a program to quote
		return ""
	}
	return d.sources.line(f.File, f.Line)
}

// calls lists t's calls, and counts those that are left out.
func (d *decoder) calls(t *abi.Task) (calls []Call, more int) {
	at := func(id abi.CallID) *abi.Call { return &d.tables.Calls[id%abi.MaxCalls] }
	fresh := func(id abi.CallID) bool {
		seen := id == 0 || id >= abi.MaxCalls || d.seenCalls[id]
		d.seenCalls[id] = true
		return !seen
	}
	var ids []abi.CallID
	for id := t.Accepted; len(ids) < int(t.Depth) && fresh(id); id = at(id).Next {
		ids = append(ids, id)
	}
	accepted := len(ids)
	for oldest := t.Calls; fresh(oldest); oldest = at(oldest).NextTrans {
		for id, ok := oldest, true; ok; id, ok = at(id).Next, fresh(at(id).Next) {
			if !at(id).Withdrawn {
				ids = append(ids, id)
			}
		}
	}
	slices.SortFunc(ids[accepted:], func(a, b abi.CallID) int { return cmp.Compare(at(a).Order, at(b).Order) })
	for i, id := range ids[:min(len(ids), maxCalls)] {
		c := Call{Transaction: d.transaction(t.Spec(), uint64(at(id).Trans)), Number: int(at(id).Trans), Accepted: i < accepted, Block: Hex(at(id).Block)}
		switch {
		case id < abi.InterruptCall:
			c.Kind, c.Caller = "synchronous", d.pid(abi.TaskID(id))
		case id < abi.FirstAsyncCall:
			c.Kind = "interrupt"
		default:
			c.Kind = "asynchronous"
		}
		calls = append(calls, c)
	}
	return calls, len(ids) - len(calls)
}

func (d *decoder) sbcs(s *Snapshot) []SBC {
	sbcs := make([]SBC, d.machine.Boot().SBCs)
	for id := range sbcs {
		from, log := &d.tables.SBCs[id], &d.tables.Logs[id]
		sbcs[id] = SBC{ID: id, State: "idle", Running: d.pid(from.Ready), Timers: int(from.TimerCount), Panicked: log.Panicked.Load() != 0, Log: log.String()}
		if from.Ready != 0 {
			sbcs[id].State = "busy"
		} else if from.Mode == abi.Asleep {
			sbcs[id].State = Asleep
		}
	}
	for _, p := range s.Processes {
		if p.SBC < len(sbcs) && !p.Finished {
			sbcs[p.SBC].Processes++
			if p.State == stateReady || p.State == stateCurrent {
				sbcs[p.SBC].Ready++
			}
		}
	}
	return sbcs
}

func (d *decoder) locks() []Lock {
	locks, seen := []Lock{}, map[abi.TaskID]bool{0: true}
	for id := range d.tables.UsedQueues() {
		q := d.tables.Queues[id]
		if q.Addr == 0 {
			continue
		}
		lock := Lock{Kind: d.wait(d.task(q.Waiters)).State, Name: d.variableOrObject(q.Addr), Address: Hex(q.Addr), Holder: d.pid(q.Holder), Waiters: []PID{}}
		d.asPOSIXObject(&lock, d.task(q.Waiters))
		for t := q.Waiters; t < abi.MaxTasks && !seen[t]; t = d.task(t).Next {
			seen[t] = true
			lock.Waiters = append(lock.Waiters, d.pid(t))
		}
		locks = append(locks, lock)
	}
	return locks
}
