package trace

import (
	"fmt"
	"slices"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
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
	index int
	name  string
	sbc   int

	// While the timeline is being built.
	span     *span          // nil if it has finished, or has yet to be heard of
	stop     abi.TraceEvent // the start of its latest wait
	called   point          // where it made the call that waits to be accepted
	answered string         // the transaction whose reply is about to wake it
	awaited  []*arrow       // those that end where it next runs
}

// A builder replays events. It expects nothing of their order, for their
// beginning may be lost and the rest overwritten.
type builder struct {
	Timeline // end is the time of the event at hand
	replay   *snapshot.Replay
	known    map[abi.Identity]*process
	waits    map[abi.TraceEvent]snapshot.Wait
	sent     map[abi.CallID]point
	serving  map[abi.CallID]*service
}

func newBuilder(sbcs int, replay *snapshot.Replay) *builder {
	return &builder{
		Timeline: Timeline{sbcs: sbcs}, replay: replay,
		known: map[abi.Identity]*process{}, waits: map[abi.TraceEvent]snapshot.Wait{},
		sent: map[abi.CallID]point{}, serving: map[abi.CallID]*service{},
	}
}

func (b *builder) sound(e *abi.TraceEvent) bool {
	needsTask := e.Kind != abi.TraceSend && e.Kind != abi.TraceReply && e.Kind != abi.TraceHalt
	return e.Kind >= abi.TraceRun && e.Kind <= abi.TraceHalt && e.Time >= 0 && e.Time < latest &&
		int(max(e.SBC, e.Home)) < b.sbcs && (e.Task.Handle != 0 || !needsTask)
}

func (b *builder) add(e abi.TraceEvent) {
	if !b.sound(&e) {
		b.damaged++
		return
	}
	if b.end = max(e.Time, b.end+spacing); b.start == 0 {
		b.start = b.end
	}
	p := b.process(e.Task)
	if p != nil {
		p.sbc = int(e.Home)
	}
	switch e.Kind {
	case abi.TraceRun:
		b.run(p)
	case abi.TraceStop:
		b.stop(p, e)
	case abi.TraceWake:
		b.wake(p, e)
	case abi.TraceSend:
		b.sent[e.Call] = p.at(b.end)
	case abi.TraceAccept:
		b.accept(p, e)
	case abi.TraceReply:
		b.reply(e.Call)
	case abi.TraceFinish:
		if p.span != nil && p.span.kind != running {
			p.span.outcome = "aborted"
			b.leave(p)
		}
	}
}

func (b *builder) process(who abi.Identity) *process {
	if who.Handle.ID() == abi.MainTask { // main starts again, to run the exit handlers
		who = abi.Identity{Handle: abi.Handle(abi.MainTask)}
	}
	p := b.known[who]
	if p == nil && who.Handle != 0 {
		p = &process{index: len(b.processes), name: b.replay.Name(who)}
		b.known[who], b.processes = p, append(b.processes, p)
	}
	return p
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
	b.spans = append(b.spans, p.span)
}

func (b *builder) run(p *process) {
	b.enter(p, running, "running", "running")
	for _, a := range p.awaited {
		a.to = p.at(b.end + inside)
	}
	p.awaited = nil
}

func (b *builder) stop(p *process, e abi.TraceEvent) {
	p.called = point{}
	switch {
	case e.State == abi.Ready:
		b.enter(p, ready, "ready", "ready, having been preempted or having yielded")
	case e.State.Active():
		if e.State == abi.Calling {
			p.called = p.at(b.end - inside)
		}
		b.wait(p, e)
	default:
		if p.span != nil {
			p.span.outcome = "finished"
		}
		b.leave(p)
	}
}

func (b *builder) wait(p *process, e abi.TraceEvent) {
	e.Time = 0
	wait, known := b.waits[e]
	if !known {
		wait = b.replay.Wait(&e)
		b.waits[e] = wait
	}
	p.stop = e
	b.enter(p, waiting, wait.State, wait.Activity)
}

func (b *builder) wake(p *process, e abi.TraceEvent) {
	waker, verb, outcome := b.process(e.Peer), "wakes", "woken by an interrupt"
	switch result := abi.Error(e.Result); {
	case result == abi.ErrTimeout:
		outcome = "its time ran out"
	case result == abi.ErrServerEnded:
		outcome = "its server ended"
	case waker != nil:
		outcome = "woken by " + waker.name
	}
	if !e.State.Active() {
		verb = "creates"
	}
	switch {
	case p.answered != "" && e.Result == 0:
		b.connect(reply, "reply to "+p.answered, waker.at(b.end), p)
	case len(p.awaited) == 0: // or the call that woke it has an arrow
		b.connect(wake, verb+" "+p.name, waker.at(b.end), p)
	}
	if p.span != nil {
		p.span.outcome = outcome
	}
	p.called, p.answered = point{}, ""
	b.enter(p, ready, "ready", "ready")
}

func (b *builder) accept(server *process, e abi.TraceEvent) {
	s := &service{server: server, start: b.end, transaction: b.replay.Transaction(e.Task, e.Trans)}
	from, text := b.sent[e.Call], "asynchronous call of "
	delete(b.sent, e.Call)
	switch caller := b.process(e.Peer); {
	case caller != nil:
		// A call that is accepted at once has no wait in which to be seen first.
		from, text, s.caller = caller.at(b.end), "call of ", caller.name
		if caller.called.process != nil {
			from = caller.called
			caller.stop.State = abi.Rendezvous
			b.wait(caller, caller.stop)
		}
		caller.answered = s.transaction
	case e.Call < abi.FirstAsyncCall:
		s.caller = fmt.Sprint("interrupt ", e.Call-abi.InterruptCall)
	case from.process != nil:
		s.caller = from.process.name
	default:
		s.caller = "an unknown caller"
	}
	b.connect(call, text+s.transaction, from, server)
	b.serving[e.Call], b.services = s, append(b.services, s)
}

func (b *builder) reply(id abi.CallID) {
	if s := b.serving[id]; s != nil {
		s.end = b.end
		delete(b.serving, id)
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

// finish cuts short whatever was going on when the machine stopped.
func (b *builder) finish(lastHeard int64) *Timeline {
	if b.end += spacing; len(b.spans) != 0 && lastHeard < latest {
		b.end = max(b.end, lastHeard)
	}
	for _, p := range b.processes {
		if p.span != nil {
			p.span.outcome = "still so when the trace ends"
		}
		b.leave(p)
	}
	for _, s := range b.services {
		if s.end == 0 {
			s.end = b.end
		}
	}
	b.arrows = slices.DeleteFunc(b.arrows, func(a *arrow) bool { return a.to.process == nil })
	return &b.Timeline
}
