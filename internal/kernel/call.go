package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// server returns the process that t wants to call, or answers why it cannot.
//
//backplane:inline
func (k *Kernel) server(t *abi.Task, h abi.Handle, typ abi.Addr) *abi.Task {
	s := k.active(h)
	switch {
	case s == nil || s.Doomed:
		answer(t, abi.ErrNoServer)
	case s.Type != typ:
		answer(t, abi.ErrWrongType)
	default:
		return s
	}
	return nil
}

// transact makes a synchronous call. The time limits only the wait to be
// accepted; from then on the call runs to its end.
//
//backplane:inline
func (k *Kernel) transact(t, s *abi.Task, trans uint32, block abi.Addr, time int64) {
	if time <= 0 && !k.expects(s, trans) {
		answer(t, abi.ErrTimeout)
		return
	}
	id := abi.CallID(t.ID)
	c := k.call(id)
	c.Trans, c.Block = trans, block
	k.block(t, abi.Calling)
	t.Peer = s.ID
	switch {
	case k.deliver(s, id):
	case time <= 0: // s gets one look at it
		k.withdrawLater(s, id)
	default:
		k.setTimer(t, k.after(time))
	}
}

// expects reports whether s is at a select or accept that is open to trans.
func (k *Kernel) expects(s *abi.Task, trans uint32) bool {
	return (s.State == abi.Selecting || s.Screening) && k.opens(s, trans)
}

// deliver brings a call of any kind to s, and reports whether s accepted it at once.
//
//backplane:inline
func (k *Kernel) deliver(s *abi.Task, id abi.CallID) bool {
	waiting := s.State == abi.Selecting && k.opens(s, k.call(id).Trans)
	if waiting && abi.SelectFlags(s.Flags)&abi.SelectScreened == 0 {
		k.cancelTimer(s)
		k.endSelect(s)
		k.accept(s, id)
		k.ready(s)
		return true
	}
	k.enqueue(s, id)
	if waiting {
		k.wake(s, ok)
		beginScreening(s)
	}
	return false
}

// accept begins the rendezvous of s with a call that is not on its queue.
//
//backplane:inline
func (k *Kernel) accept(s *abi.Task, id abi.CallID) {
	k.beginRendezvous(s, id)
	if id < abi.InterruptCall {
		caller := k.task(abi.TaskID(id))
		k.cancelTimer(caller)
		caller.State = abi.Rendezvous
	}
	if s.Ada.IsTask {
		k.lendPriority(s, id)
	}
}

//backplane:inline
func (k *Kernel) beginRendezvous(s *abi.Task, id abi.CallID) {
	k.traceAccept(s, id)
	c := k.call(id)
	c.Next, s.Accepted = s.Accepted, id
	s.Depth++
	s.Context.X[abi.A0], s.Context.X[abi.A1] = uint64(c.Trans), uint64(c.Block)
}

// reply completes s's accepted calls, the innermost first, until keep are left.
//
//backplane:inline
func (k *Kernel) reply(s *abi.Task, keep uint64) {
	for uint64(s.Depth) > keep {
		k.complete(k.popAccepted(s), ok)
	}
	if s.Ada.IsTask {
		k.inherit(s)
	}
}

//backplane:inline
func (k *Kernel) popAccepted(s *abi.Task) abi.CallID {
	id := s.Accepted
	s.Accepted = k.call(id).Next
	s.Depth--
	return id
}

// complete gives a call, which no server holds any more, back to where it came from.
//
//backplane:inline
func (k *Kernel) complete(id abi.CallID, result abi.Error) {
	switch {
	case id < abi.InterruptCall:
		caller := k.task(abi.TaskID(id))
		k.cancelTimer(caller)
		answer(caller, result)
		k.ready(caller)
	case id < abi.FirstAsyncCall:
		k.endInterrupt(int(id - abi.InterruptCall))
	default:
		k.freeAsync(id)
	}
}

// failCalls ends the calls that s, which has finished, will never complete.
//
//backplane:inline
func (k *Kernel) failCalls(s *abi.Task) {
	s.Screening, s.Stale = false, false
	for s.Depth != 0 {
		k.complete(k.popAccepted(s), abi.ErrServerEnded)
	}
	for s.Calls != 0 {
		id := s.Calls
		k.dequeue(s, id)
		k.complete(id, abi.ErrServerEnded)
	}
}
