package trace

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/concurrent-c/backplane/internal/abi"
)

const (
	// Events in one tick of the clock are moved this many nanoseconds apart. So no
	// span is empty, and there is room for a point just inside either end.
	spacing = 6
	inside  = spacing / 2

	latest = 1 << 52 // 52 days; a browser counts exactly up to twice that
)

// A process is one occupant of a slot.
type process struct {
	index   int
	name    string
	machine int
	sbc     int
	spans   []*span
	ranks   []rank

	// While the timeline is being built.
	shown    bool     // it is among the timeline's processes
	span     *span    // nil if it has finished, or has yet to be heard of
	wording  *wording // of its latest wait
	place    place    // of that wait
	peer     *process // of that wait, as in its span
	called   point    // where it made the call that waits to be accepted, or to be sent
	answered string   // the transaction whose reply is about to wake it
	awaited  []*arrow // those that end where it next runs
	request  *request // its latest kernel call to another machine
}

// A source is one machine's part while it is replayed.
type source struct {
	*part
	number    int
	processes []*process // by their indexes in names
	sent      map[abi.CallID]point
	serving   map[abi.CallID]*service
	locks     map[abi.Addr]*lock
	halted    bool

	received cause              // of the latest message
	sender   int                // the machine from which that came
	answers  map[*process]cause // of the end of each proxy's wait, until its answer goes
}

// A cause is a process that has done something, and where. One or both may be unknown.
type cause struct {
	process *process
	at      point
}

// A builder replays events. It expects nothing of their order, for their
// beginning may be lost and the rest overwritten.
type builder struct {
	Timeline  // end is the time of the event at hand
	shape     shape
	sources   []*source
	underWay  map[messageID]cause
	lastNotes map[int]*note // by SBC
}

func newBuilder(size shape, parts []*part) *builder {
	b := &builder{shape: size, underWay: map[messageID]cause{}, lastNotes: map[int]*note{}}
	b.sbcs, b.machines = size.sbcs*len(parts), size.machines
	b.runs = make([][]*span, b.sbcs)
	known := map[abi.Handle]*process{}
	for number, part := range parts {
		from := &source{
			part: part, number: number, processes: make([]*process, len(part.names)),
			sent: map[abi.CallID]point{}, serving: map[abi.CallID]*service{}, locks: map[abi.Addr]*lock{}, answers: map[*process]cause{},
		}
		for i := 1; i < len(part.names); i++ {
			name := part.names[i]
			p := known[name.handle]
			if p == nil {
				p = &process{name: name.text, machine: size.machineOf(name.handle)}
				known[name.handle] = p
			}
			if from.processes[i] = p; p.machine == number { // no other machine knows its type
				p.name = name.text
			}
		}
		b.sources = append(b.sources, from)
		b.events += uint64(len(part.steps)) + part.damaged
		b.dropped += part.dropped
		b.damaged += part.damaged
		b.lostTexts = b.lostTexts || part.lostTexts
	}
	return b
}

func (b *builder) add(from *source, s *step) {
	if s.time >= latest { // by the clock of all machines
		b.damaged++
		return
	}
	if b.end = max(s.time, b.end+spacing); b.start == 0 {
		b.start = b.end
	}
	p := b.process(from, s.task)
	if p != nil && p.machine != from.number {
		b.addProxy(from, p, s)
		return
	} else if p != nil {
		p.sbc = from.number*b.shape.sbcs + int(s.home)
	}
	switch s.kind {
	case abi.TraceRun:
		b.setRank(p, s, nil)
		b.run(p)
	case abi.TraceStop:
		b.setRank(p, s, nil)
		b.stop(from, p, s)
	case abi.TracePriority:
		b.setRank(p, s, from.processes[s.peer])
	case abi.TraceWake:
		b.setRank(p, s, nil)
		b.wake(from, p, s)
	case abi.TraceSend:
		from.sent[s.call] = b.causeOf(from, s, s.task).at
	case abi.TraceAccept:
		b.accept(from, p, s)
	case abi.TraceReply:
		b.reply(from, s.call)
	case abi.TraceFinish:
		if p.span != nil && p.span.kind != running {
			p.span.outcome = "aborted"
			b.leave(p)
		}
	case abi.TraceHalt:
		b.halt(from)
	case abi.TraceTransmit:
		b.transmit(from, p, s)
	case abi.TraceReceive:
		b.receive(from, s)
	}
}

// process returns the one that a step names, or nil. Only its own machine's steps give it a lane.
func (b *builder) process(from *source, index uint32) *process {
	p := from.processes[index]
	if p != nil && !p.shown && p.machine == from.number {
		p.shown, b.processes = true, append(b.processes, p)
	}
	return p
}

// causeOf is that of s, which names an actor unless a message or an interrupt has caused it.
func (b *builder) causeOf(from *source, s *step, actor uint32) cause {
	if s.byMessage {
		return from.received
	}
	p := b.process(from, actor)
	return cause{p, p.at(b.end)}
}

// at is a point in p's present run. It has no process if p is nil or not running.
func (p *process) at(time int64) point {
	if p == nil || p.span == nil || p.span.kind != running {
		return point{}
	}
	return point{p, p.span.sbc, time}
}

func (b *builder) leave(p *process) {
	if p.span != nil {
		p.span.end, p.span = b.end, nil
	}
}

func (b *builder) enter(p *process, kind spanKind, state, activity string) {
	b.leave(p)
	p.span = &span{process: p, kind: kind, sbc: p.sbc, start: b.end, state: state, activity: activity}
	b.spans, p.spans = append(b.spans, p.span), append(p.spans, p.span)
}

func (b *builder) run(p *process) {
	b.enter(p, running, "running", "running")
	b.runs[p.sbc] = append(b.runs[p.sbc], p.span)
	for _, a := range p.awaited {
		a.to = p.at(b.end + inside)
	}
	p.awaited = nil
}

func (b *builder) stop(from *source, p *process, s *step) {
	state, w := s.state, &from.wordings[s.wording]
	p.called, p.place, p.peer = point{}, w.place, from.processes[s.peer]
	switch r := p.request; {
	case state == abi.Ready:
		b.enter(p, ready, "ready", "ready, having been preempted or having yielded")
	case state == abi.AwaitingMachine && r != nil && r.wording != nil: // its proxy has been quicker
		p.peer = r.peer
		b.wait(p, r.wording, r.accepted)
	case state.Active():
		if state == abi.Calling || state == abi.AwaitingLink {
			p.called = p.at(b.end - inside)
		}
		b.wait(p, w, state == abi.Rendezvous)
		p.span.lock = from.lockAt(w.lock)
	default:
		if p.span != nil {
			p.span.outcome = "finished"
		}
		b.leave(p)
	}
}

func (b *builder) wait(p *process, w *wording, accepted bool) {
	if p.wording = w; accepted {
		b.enter(p, waiting, w.accepted.state, w.accepted.activity)
	} else {
		b.enter(p, waiting, w.wait.state, w.wait.activity)
	}
	p.span.place, p.span.peer = p.place, p.peer
}

// lockAt returns nil for the address 0.
func (from *source) lockAt(addr abi.Addr) *lock {
	if addr != 0 && from.locks[addr] == nil {
		from.locks[addr] = new(lock)
	}
	return from.locks[addr]
}

func (b *builder) wake(from *source, p *process, s *step) {
	waker, verb, outcome := b.causeOf(from, s, s.peer), "wakes", "woken by an interrupt"
	switch result := abi.Error(s.result); {
	case result == abi.ErrTimeout:
		outcome = "its time ran out"
	case result == abi.ErrServerEnded:
		outcome = "its server ended"
	case waker.process != nil:
		outcome = "woken by " + waker.process.name
	case s.byMessage:
		outcome = fmt.Sprint("woken by machine ", from.sender)
	}
	if !s.state.Active() {
		verb = "creates"
	}
	switch {
	case p.answered != "" && s.result == 0:
		b.connect(reply, "reply to "+p.answered, waker.at, p)
	case len(p.awaited) == 0: // or the call that woke it has an arrow
		b.connect(wake, verb+" "+p.name, waker.at, p)
	}
	if p.span != nil {
		p.span.outcome = outcome
		if l, result := p.span.lock, abi.Error(s.result); l != nil && result != abi.ErrTimeout && result != abi.ErrAlerted {
			l.handovers = append(l.handovers, handover{b.end, p})
		}
	}
	p.called, p.answered, p.request = point{}, "", nil
	b.enter(p, ready, "ready", "ready")
}

func (b *builder) accept(from *source, server *process, s *step) {
	served := &service{server: server, start: b.end, transaction: from.wordings[s.wording].transaction}
	origin, text := from.sent[s.call], "asynchronous call of "
	delete(from.sent, s.call)
	switch caller := b.process(from, s.peer); {
	case caller != nil && caller.machine != from.number:
		origin, text, served.caller = b.acceptRequest(from, caller, served.transaction), "call of ", caller.name
	case caller != nil:
		// A call that is accepted at once has no wait in which to be seen first.
		origin, text, served.caller = caller.at(b.end), "call of ", caller.name
		if caller.called.process != nil {
			origin = caller.called
			b.wait(caller, caller.wording, true)
		}
		caller.answered = served.transaction
	case s.call < abi.FirstAsyncCall:
		served.caller = fmt.Sprint("interrupt ", s.call-abi.InterruptCall)
	case origin.process != nil:
		served.caller = origin.process.name
	default:
		served.caller = "an unknown caller"
	}
	b.connect(call, text+served.transaction, origin, server)
	from.serving[s.call], b.services = served, append(b.services, served)
}

func (b *builder) reply(from *source, id abi.CallID) {
	if s := from.serving[id]; s != nil {
		s.end = b.end
		delete(from.serving, id)
	}
}

func (b *builder) connect(kind arrowKind, text string, from point, to *process) {
	if from.process == nil {
		return
	}
	a := &arrow{kind, text, from, to.at(b.end)}
	if b.arrows = append(b.arrows, a); a.to.process == nil {
		to.awaited = append(to.awaited, a)
	}
}

func (b *builder) cutShort(p *process, outcome string) {
	if p.span != nil {
		p.span.outcome = outcome
	}
	b.leave(p)
}

// finish cuts short whatever was going on when the machine stopped.
func (b *builder) finish() *Timeline {
	for _, n := range b.notes {
		b.end = max(b.end, n.time)
	}
	b.end += spacing
	for _, from := range b.sources {
		if len(b.spans) != 0 && from.lastHeard < latest {
			b.end = max(b.end, from.lastHeard)
		}
	}
	slices.SortStableFunc(b.processes, func(p, q *process) int { return cmp.Compare(p.machine, q.machine) })
	for i, p := range b.processes {
		p.index = i
		b.cutShort(p, "still so when the trace ends")
	}
	for _, s := range b.services {
		if s.end == 0 {
			s.end = b.end
		}
	}
	b.arrows = slices.DeleteFunc(b.arrows, func(a *arrow) bool { return a.to.process == nil })
	b.finishNotes()
	b.inversions = b.findInversions()
	return &b.Timeline
}
