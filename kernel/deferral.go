package kernel

import (
	"sync/atomic"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A reply need not be a kernel call if nobody could run because of it: the call is
// asynchronous, or its caller has to wait for the server's processor anyway. The server
// then only notes the reply in its Local, and its next entry to the kernel, by a call, an
// interrupt or a fault, carries it out first. The permission lasts from the accept to that entry.

// canWaitFor reports whether a reply to caller would leave s running.
func canWaitFor(caller, s *abi.Task) bool {
	return caller.SBC == s.SBC && caller.Priority <= s.Priority
}

// allowDeferral lets s defer the reply to the one call that it has accepted.
func (k *Kernel) allowDeferral(s *abi.Task) {
	local := k.local(s)
	s.MayDeferReply, local.MayDeferReply, local.ReplyDeferred = true, 1, 0
}

// revokeDeferral takes the permission back, and returns the call whose reply was deferred, or 0.
func (k *Kernel) revokeDeferral(s *abi.Task) abi.CallID {
	local := k.local(s)
	if s.MayDeferReply, local.MayDeferReply = false, 0; local.ReplyDeferred == 0 {
		return 0
	}
	return k.popAccepted(s)
}

// endDeferral takes any permission back, and carries out the reply if s has deferred it.
func (k *Kernel) endDeferral(s *abi.Task) {
	if !s.MayDeferReply {
		return
	}
	if id := k.revokeDeferral(s); id.IsAsync() {
		k.freeAsync(k.sbc(s.SBC), id)
	} else if id != 0 {
		k.ready(k.task(abi.TaskID(id))) // whose result has been ok since it called
	}
}

// deferrer returns the server that may defer a reply in which t has a part, on either side, or nil.
func (k *Kernel) deferrer(t *abi.Task) *abi.Task {
	if t.State == abi.Rendezvous && k.slot(t.Peer).SBC == t.SBC {
		t = k.task(t.Peer)
	}
	if !t.MayDeferReply {
		return nil
	}
	return t
}

// recallDeferral ends any deferral in which t has a part, because t is being aborted or its priority
// changes. A server that is running is interrupted for that, since only its own SBC may touch its Local.
func (k *Kernel) recallDeferral(t *abi.Task) {
	switch s := k.deferrer(t); {
	case s == nil:
	case k.sbc(s.SBC).Current == s.ID:
		k.notify(s.SBC)
	default:
		k.endDeferral(s)
	}
}

// inRendezvous reports whether t waits for a server that has not finished with its call. One that has
// deferred the reply has finished, and another SBC may know that from what it has done since.
func (k *Kernel) inRendezvous(t *abi.Task) bool {
	if t.State == abi.AwaitingMachine { // once it has been aborted, only an accepted call is left waiting
		return t.Context.Op() == abi.OpCall
	}
	s := k.deferrer(t)
	return t.State == abi.Rendezvous && (s == nil || atomic.LoadInt32(&k.local(s).ReplyDeferred) == 0)
}
