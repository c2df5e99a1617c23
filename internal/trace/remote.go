package trace

import "github.com/concurrent-c/backplane/internal/abi"

// This is the part of the builder that follows causes from one machine to another. A proxy's
// steps bear the name of the process for which it acts, and say what that is waiting for.

// A request is a kernel call that has gone to another machine.
type request struct {
	machine  int
	origin   point
	wording  *wording // of its proxy's wait, once that has begun
	peer     *process // of that wait, as in a span
	accepted bool
}

// requestTo returns p's latest request, if that has gone to a given machine.
func (p *process) requestTo(machine int) *request {
	if p.request == nil || p.request.machine != machine {
		return nil
	}
	return p.request
}

// isWaiting may still be false when p's request has arrived, for the request goes before p leaves its SBC.
func (p *process) isWaiting() bool { return p.span != nil && p.span.kind == waiting }

// transmit notes a request of p's. If p is nil, the message is the kernel's own.
func (b *builder) transmit(from *source, p *process, s *step) {
	if p == nil {
		return
	}
	p.request = &request{machine: int(s.machine), origin: p.at(b.end)}
	if p.isWaiting() { // for room in the ring
		p.request.origin = p.called
	}
	b.underWay[s.message(from.number)] = cause{p, p.request.origin}
}

func (b *builder) receive(from *source, s *step) {
	id := s.message(from.number)
	from.received, from.sender = b.underWay[id], int(s.machine)
	delete(b.underWay, id)
}

// addProxy is add for a step of p's proxy.
func (b *builder) addProxy(from *source, p *process, s *step) {
	switch s.kind {
	case abi.TraceStop:
		if r := p.requestTo(from.number); r != nil {
			r.wording, r.peer, r.accepted = &from.wordings[s.wording], from.processes[s.peer], s.state == abi.Rendezvous
			b.showRequest(p, r)
		}
	case abi.TraceWake:
		from.answers[p] = b.causeOf(from, s, s.peer)
	case abi.TraceTransmit:
		b.underWay[s.message(from.number)] = from.answers[p]
		delete(from.answers, p)
	case abi.TraceHalt:
		b.halt(from)
	default:
		b.damaged++
	}
}

// showRequest has p, which has been waiting for another machine, wait for whatever its proxy does there.
func (b *builder) showRequest(p *process, r *request) {
	if !p.isWaiting() || r.wording == nil {
		return
	}
	p.span.state, p.span.activity = r.wording.wait.state, r.wording.wait.activity
	p.span.peer, p.peer = r.peer, r.peer
	if r.accepted {
		b.wait(p, r.wording, true)
	}
}

// acceptRequest notes that a call from another machine has been accepted, and returns where it was made.
func (b *builder) acceptRequest(from *source, caller *process, transaction string) point {
	r := caller.requestTo(from.number)
	if r == nil {
		return point{}
	}
	r.accepted, caller.answered = true, transaction
	b.showRequest(caller, r)
	return r.origin
}

// halt ends the lanes of one of several machines, for the others go on until they hear of it.
func (b *builder) halt(from *source) {
	if b.machines == 0 || from.halted {
		return
	}
	from.halted = true
	for _, p := range from.processes {
		if p != nil && p.machine == from.number {
			b.cutShort(p, "still so when its machine stops")
		}
	}
	for id := range from.serving {
		b.reply(from, id)
	}
}
