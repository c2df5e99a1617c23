package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// lockServer returns the process that t wants to call, with the locks that deliver needs.
// If it returns nil, t has been told why it cannot, or a lock is wanted.
func (k *Kernel) lockServer(t *abi.Task, target abi.Target) *abi.Task {
	switch s := k.lockTask(target.Server.ID()); {
	case s == nil:
	case !isActive(s, target.Server) || s.Abort != abi.NotAborted:
		answer(t, abi.ErrNoServer)
	case s.Type != target.Type:
		answer(t, abi.ErrWrongType)
	case !s.IsAdaTask || k.lockInheritance(s):
		return s
	}
	return nil
}

// transact makes a synchronous call, and takes the server's lock. The timeout limits
// only the wait to be accepted; from then on the call runs to its end.
func (k *Kernel) transact(t *abi.Task, args *abi.CallArgs) {
	s, trans := k.lockServer(t, args.Target), uint32(args.Trans)
	if s == nil {
		return
	}
	if args.Timeout <= 0 && !k.expects(s, trans) {
		answer(t, abi.ErrTimeout)
		return
	}
	id := abi.CallID(t.ID)
	c := k.call(id)
	c.Trans, c.Block = trans, args.Block
	k.block(t, abi.Calling)
	t.Peer = s.ID
	answer(t, ok)
	switch {
	case k.deliver(s, id):
	case args.Timeout <= 0: // s gets one look at it
		k.withdrawLater(s, id)
	default:
		k.setTimer(t, k.after(args.Timeout))
	}
}

// expects reports whether s is at a select or accept that is open to trans.
func (k *Kernel) expects(s *abi.Task, trans uint32) bool {
	return (s.State == abi.Selecting || s.Screen != abi.NotScreening) && k.opens(s, trans)
}

// deliver brings a call of any kind to s, and reports whether s accepted it at once.
func (k *Kernel) deliver(s *abi.Task, id abi.CallID) bool {
	waiting := s.State == abi.Selecting && k.opens(s, k.call(id).Trans)
	if waiting && s.Flags&abi.SelectScreened == 0 {
		k.cancelTimer(s)
		k.endSelect(s)
		k.accept(s, id)
		k.ready(s)
		return true
	}
	k.enqueue(s, id)
	if waiting {
		k.cancelTimer(s)
		k.endSelect(s)
		answer(s, ok)
		k.ready(s)
		beginScreening(s)
	}
	return false
}

// lockAccept takes the locks that accept needs besides the server's own.
func (k *Kernel) lockAccept(s *abi.Task, id abi.CallID) bool {
	return (!id.IsSync() || k.lockTask(abi.TaskID(id)) != nil) && (!s.IsAdaTask || k.lockInheritance(s))
}

// accept begins the rendezvous of s with a call that is not among its waiting ones.
func (k *Kernel) accept(s *abi.Task, id abi.CallID) {
	k.traceAccept(s, id)
	k.pushAccepted(s, id)
	deferrable := id.IsAsync()
	if id.IsSync() {
		caller := k.task(abi.TaskID(id))
		k.cancelTimer(caller)
		caller.State = abi.Rendezvous
		deferrable = caller.Abort == abi.NotAborted && canWaitFor(caller, s)
	}
	if s.IsAdaTask {
		k.lendPriority(s, id)
	} else if deferrable && s.Depth == 1 && !k.tracing {
		k.allowDeferral(s)
	}
}

// pushAccepted makes a call the innermost that s has accepted, and answers s with it.
func (k *Kernel) pushAccepted(s *abi.Task, id abi.CallID) {
	c, results := k.call(id), s.Context.Results()
	c.Next, s.Accepted = s.Accepted, id
	s.Depth++
	results.First, results.Second = int64(c.Trans), uint64(c.Block)
}

func (k *Kernel) popAccepted(s *abi.Task) abi.CallID {
	id := s.Accepted
	s.Accepted = k.call(id).Next
	s.Depth--
	return id
}
