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

// endDeferral takes the permission back, and carries out the reply if s has deferred it.
func (k *Kernel) endDeferral(s *abi.Task) {
	if id := k.revokeDeferral(s); id != 0 {
		k.complete(s, id, ok)
	}
}

// recallDeferral ends any deferral in which t is the server or the caller, because t
// is being aborted or its priority changes. A server that is running could be just about to
// defer, so unless it has done so, it keeps the permission and is interrupted.
func (k *Kernel) recallDeferral(t *abi.Task) {
	s := t
	if t.State == abi.Rendezvous && k.slot(t.Peer).SBC == t.SBC {
		s = k.task(t.Peer)
	}
	switch {
	case !s.MayDeferReply:
	case k.sbc(s.SBC).Current != s.ID, atomic.LoadInt32(&k.local(s).ReplyDeferred) != 0:
		k.endDeferral(s)
	default:
		k.notify(s.SBC)
	}
}
