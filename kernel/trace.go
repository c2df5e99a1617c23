package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// tracer is an SBC's part in the trace. While that is on, a kernel holds every lock.
// Each hook is a load and a branch while it is off; the work is out of line, in
// the functions called record.
type tracer struct {
	tracing     bool
	interrupted bool      // what the kernel does now is not running's doing
	receiving   bool      // it is the doing of a message from another machine
	running     *abi.Task // whom the trace shows on this SBC, or nil
}

// traceSwitch says who runs next, or nil. It comes before the locks are released,
// so the state of the task that ran last is still the one it stopped in.
func (k *Kernel) traceSwitch(next *abi.Task) {
	if k.tracing {
		k.recordSwitch(next)
	}
}

// traceWake comes while t is still in the state that it leaves.
func (k *Kernel) traceWake(t *abi.Task) {
	if k.tracing {
		k.recordWake(t)
	}
}

func (k *Kernel) traceAccept(s *abi.Task, id abi.CallID) {
	if k.tracing {
		k.recordAccept(s, id)
	}
}

// traceSend is for a call whose caller does not wait.
func (k *Kernel) traceSend(s *abi.Task, id abi.CallID) {
	if k.tracing {
		k.recordSend(s, id)
	}
}

// traceReply is for such a call too. The reply to any other is its caller's wake-up.
func (k *Kernel) traceReply(id abi.CallID) {
	if k.tracing {
		k.recordReply(id)
	}
}

// tracePriority comes after the change.
func (k *Kernel) tracePriority(t *abi.Task) {
	if k.tracing {
		k.recordPriority(t)
	}
}

// traceEnd is for TraceFinish and TraceHalt.
func (k *Kernel) traceEnd(kind abi.TraceKind, t *abi.Task) {
	if k.tracing {
		k.recordEnd(kind, t)
	}
}

// traceTransmit comes before the other machine can see m.
func (k *Kernel) traceTransmit(m *abi.Message) {
	if k.tracing {
		k.recordTransmit(m)
	}
}

// traceReceive comes before the kernel acts on m, and traceReceived afterwards.
func (k *Kernel) traceReceive(m *abi.Message) {
	if k.tracing {
		k.recordReceive(m)
	}
}

func (k *Kernel) traceReceived(m *abi.Message) {
	if k.tracing {
		k.recordReceived(m)
	}
}

//go:noinline
func (k *Kernel) recordSwitch(next *abi.Task) {
	if k.interrupted {
		k.interrupted, k.traceRing().Latest = false, k.cpu.Now()
	}
	if next == k.running {
		return
	}
	if k.running != nil {
		k.recordStop(k.running)
	}
	if k.running = next; next != nil {
		k.beginEvent(abi.TraceRun, next)
		k.commitEvent()
	}
}

// recordStop notes whatever a wait of any kind may name; the host knows what matters to this one.
func (k *Kernel) recordStop(t *abi.Task) {
	e, q, peer := k.beginEvent(abi.TraceStop, t), k.queue(t.Queue), t.Peer
	switch t.State {
	case abi.AwaitingLock:
		peer = q.Holder
	case abi.HoldingSender:
		peer = t.Remote.Target.ID()
	case abi.AwaitingEvent, abi.AwaitingSemaphore:
		peer = 0
	}
	e.Peer, e.Object, e.Trans = k.task(peer).Identity(), q.Addr, k.call(abi.CallID(t.ID)).Trans
	if t.State.Active() && t.State != abi.Ready {
		if !k.tables.Boot.Go { // a Go task's Why does not outlast its wait
			k.recordWhy(e, &k.local(t).Why)
		}
		if !t.IsProxy {
			e.Sample = k.sampleWait(t)
		}
	}
	e.Open, e.Flags, e.Timed, e.Machine = t.Open, t.Flags, t.Timer != 0, t.Remote.Machine
	k.commitEvent()
}

// recordWhy adds the library's own account of a wait, if it has left one.
func (k *Kernel) recordWhy(e *abi.TraceEvent, why *abi.Why) {
	if why.Text == 0 {
		return
	}
	e.WhyState, e.WhyText, e.Object = why.State, why.Text, why.Object
	if peer := k.task(why.Peer.ID()); why.Peer != 0 {
		if e.Peer = peer.Identity(); peer.Handle != why.Peer {
			e.Peer = abi.Identity{}
		}
	}
}

//go:noinline
func (k *Kernel) recordWake(t *abi.Task) {
	if t.IsProxy && t.Remote.Role != abi.ForCaller { // it may act for nobody
		return
	}
	if t.State == abi.Rendezvous {
		k.recordReply(abi.CallID(t.ID))
	}
	e := k.beginEvent(abi.TraceWake, t)
	e.Peer = k.actor().Identity()
	if t.State.Active() { // a new task has no call to answer
		e.Result = int32(t.Context.Results().First)
	} else if !t.IsProxy {
		k.local(t).Traced = 1
	}
	k.commitEvent()
}

//go:noinline
func (k *Kernel) recordPriority(t *abi.Task) {
	if t.IsProxy {
		return
	}
	e := k.beginEvent(abi.TracePriority, t)
	e.Peer = k.lender(t).Identity()
	k.commitEvent()
}

// lender returns a task that waits for t and has t's priority, or the empty slot.
func (k *Kernel) lender(t *abi.Task) *abi.Task {
	for id := t.Held; id != 0; id = k.queue(id).Next {
		if waiter := k.task(k.queue(id).Waiters); waiter.Priority == t.Priority {
			return waiter
		}
	}
	for id := t.Accepted; id != 0 && t.IsAdaTask; id = k.call(id).Next {
		if id.IsSync() && k.call(id).Priority == t.Priority {
			return k.task(abi.TaskID(id))
		}
	}
	return k.task(0)
}

// mark records a text of t's. Under a trace every lock is held.
//
//go:noinline
func (k *Kernel) mark(t *abi.Task, args abi.MarkArgs) {
	text, readable := k.cpu.Readable(args.Text, min(args.Size, abi.MaxMark))
	if !k.tracing || !readable {
		return
	}
	piece := abi.TracePiece{Time: k.cpu.Now(), SBC: k.id, Stream: uint8(args.Stream)}
	if len(text) > 1 || args.Stream == 0 { // a sample would make putchar several times slower
		piece.Sample = uint64(k.sampleStack(t))
	}
	k.traceRing().AddText(&piece, text)
}

//go:noinline
func (k *Kernel) recordAccept(s *abi.Task, id abi.CallID) {
	e := k.beginEvent(abi.TraceAccept, s)
	e.Call, e.Trans = id, k.call(id).Trans
	if id.IsSync() {
		e.Peer = k.task(abi.TaskID(id)).Identity()
	}
	k.commitEvent()
}

//go:noinline
func (k *Kernel) recordSend(s *abi.Task, id abi.CallID) {
	e := k.beginEvent(abi.TraceSend, k.actor())
	e.Peer, e.Call, e.Trans = s.Identity(), id, k.call(id).Trans
	k.commitEvent()
}

//go:noinline
func (k *Kernel) recordReply(id abi.CallID) {
	k.beginEvent(abi.TraceReply, k.task(0)).Call = id
	k.commitEvent()
}

//go:noinline
func (k *Kernel) recordEnd(kind abi.TraceKind, t *abi.Task) {
	k.beginEvent(kind, t)
	k.commitEvent()
}

//go:noinline
func (k *Kernel) recordTransmit(m *abi.Message) {
	sender := k.task(0)
	if m.Kind == abi.MessageRequest {
		if sender = k.task(m.Task.ID()); sender.IsProxy { // for the child that is being created
			sender = k.task(sender.Parent)
		}
	}
	e := k.beginEvent(abi.TraceTransmit, sender)
	if m.Kind == abi.MessageAnswer {
		e.Task.Handle = m.Task
	}
	k.commitMessage(e, m, &k.traceRing().Sent)
}

//go:noinline
func (k *Kernel) recordReceive(m *abi.Message) {
	if m.Kind < abi.MessageExit { // the others are the node's own
		k.commitMessage(k.beginEvent(abi.TraceReceive, k.task(0)), m, &k.traceRing().Received)
		k.receiving = true
	}
}

// recordReceived notes what a request's proxy has begun to wait for, if anything.
//
//go:noinline
func (k *Kernel) recordReceived(m *abi.Message) {
	if m.Kind == abi.MessageRequest {
		if p := k.task(*k.proxyFor(m.Task)); p.ID != 0 && p.State != abi.Ready {
			k.recordStop(p)
		}
	}
	k.receiving = false
}

// commitMessage gives e the next number of those that count m's direction.
func (k *Kernel) commitMessage(e *abi.TraceEvent, m *abi.Message, counts *[abi.MaxMachines]abi.TraceMessages) {
	messages := &counts[m.Machine%abi.MaxMachines]
	if messages.First == 0 {
		messages.First = e.Time
	}
	messages.Count++
	e.Machine, e.Number = m.Machine, messages.Count
	k.commitEvent()
}

// actor is the task whose call the kernel is serving, or the empty slot.
func (k *Kernel) actor() *abi.Task {
	if k.running == nil || k.interrupted || k.receiving {
		return k.task(0)
	}
	return k.running
}

func (k *Kernel) traceRing() *abi.Trace { return k.cpu.Trace() }

// beginEvent returns the next event, about t, for the caller to complete and commit.
func (k *Kernel) beginEvent(kind abi.TraceKind, t *abi.Task) *abi.TraceEvent {
	ring := k.traceRing()
	e := &ring.Events[ring.Count.Load()%abi.TraceEvents]
	*e = abi.TraceEvent{Time: k.cpu.Now(), Task: t.Identity(), Kind: kind, State: t.State, SBC: k.id, Home: t.SBC, ByMessage: k.receiving}
	e.Priority, e.Base = t.Priority, t.Base
	return e
}

func (k *Kernel) commitEvent() { k.traceRing().Count.Add(1) }
