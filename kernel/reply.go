package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// reply completes s's accepted calls, the innermost first, until keep are left. It takes their
// callers' locks. With an exception the accepts have failed, and each caller finds it in its Local.
func (k *Kernel) reply(s *abi.Task, keep uint64, result abi.Error, exception abi.Addr) {
	if !k.lockCallers(s, keep) {
		return
	}
	for uint64(s.Depth) > keep {
		id := k.popAccepted(s)
		if result == abi.ErrRaised && id.IsSync() {
			k.local(k.task(abi.TaskID(id))).Exception = exception
		}
		k.complete(s, id, result)
	}
	if s.IsAdaTask {
		k.updatePriority(s)
	}
}

func (k *Kernel) lockCallers(s *abi.Task, keep uint64) bool {
	for id, depth := s.Accepted, uint64(s.Depth); depth > keep; id, depth = k.call(id).Next, depth-1 {
		if id.IsSync() && k.lockTask(abi.TaskID(id)) == nil || !id.IsSync() && !id.IsAsync() && !k.lockAll() {
			return false
		}
	}
	return !s.IsAdaTask || k.lockInheritance(s)
}

// complete gives a call, which s no longer holds, back to where it came from.
func (k *Kernel) complete(s *abi.Task, id abi.CallID, result abi.Error) {
	switch {
	case id.IsSync():
		caller := k.task(abi.TaskID(id))
		k.cancelTimer(caller)
		answer(caller, result)
		k.ready(caller)
	case id.IsAsync():
		k.traceReply(id)
		k.freeAsync(k.sbc(s.SBC), id)
	default:
		k.endInterrupt(int(id - abi.InterruptCall))
	}
}

// failCalls ends the calls that s, which has finished, will never complete.
func (k *Kernel) failCalls(s *abi.Task) {
	for s.Depth != 0 {
		k.complete(s, k.popAccepted(s), abi.ErrServerEnded)
	}
	for s.Calls != 0 {
		id := s.Calls
		k.dequeue(s, id)
		k.complete(s, id, abi.ErrServerEnded)
	}
}
