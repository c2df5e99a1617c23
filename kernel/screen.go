package kernel

import (
	"math"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A select with suchthat or by is screened: the server's own code looks at the
// waiting calls, whose arguments are on their callers' stacks. While it does, a
// call that times out or is aborted is only marked as withdrawn, and leaves afterwards.
//
// The server goes through its alternatives one by one, and all must judge the
// same calls. So a pass shows only those that were there at its first peek.

const (
	notYetSeen = math.MaxUint64 // Seen, until the first peek of a pass
	lastPass   = -1             // SelectDeadline, in a pass that began after the delay had ended
)

func beginScreening(s *abi.Task) { s.Screen, s.Seen = max(s.Screen, abi.Screening), notYetSeen }

func (k *Kernel) endScreening(s *abi.Task) {
	k.dismissWithdrawn(s, s.Arrivals)
	s.Screen = abi.NotScreening
}

// lockEndOfPass takes every lock if the end of s's pass concerns withdrawn callers or a master.
func (k *Kernel) lockEndOfPass(s *abi.Task) bool {
	return s.Screen != abi.ScreeningWithdrawn && !s.HoldsUpMaster || k.lockAll()
}

// isBeingScreened reports whether t has a waiting call that its server may be looking at.
func (k *Kernel) isBeingScreened(t *abi.Task) bool {
	return t.State == abi.Calling && k.task(t.Peer).Screen != abi.NotScreening
}

// withdrawLater marks a synchronous call to leave when s has finished looking.
func (k *Kernel) withdrawLater(s *abi.Task, id abi.CallID) {
	k.cancelTimer(k.task(abi.TaskID(id)))
	if c := k.call(id); !c.Withdrawn {
		c.Withdrawn, s.Screen = true, abi.ScreeningWithdrawn
		k.call(*k.callsOf(s, c.Trans)).Count--
	}
}

// dismissWithdrawn lets the withdrawn calls go, up to a place in the order of arrival.
func (k *Kernel) dismissWithdrawn(s *abi.Task, last uint64) {
	if s.Screen != abi.ScreeningWithdrawn {
		return
	}
	s.Screen = abi.Screening
	for oldest := s.Calls; oldest != 0; {
		// Youngest first, so that the list's oldest is the last to change.
		nextTrans := k.call(oldest).NextTrans
		for id, more := k.call(oldest).Prev, true; more; {
			c := k.call(id)
			prev := c.Prev
			if c.Withdrawn && c.Order <= last {
				k.wake(k.task(abi.TaskID(id)), abi.ErrTimeout)
			} else if c.Withdrawn {
				s.Screen = abi.ScreeningWithdrawn
			}
			id, more = prev, id != oldest
		}
		oldest = nextTrans
	}
}

// mayScreen reports whether s may look at or take a call. If not, it answers. A call that is not s's may
// be changing under another lock, but only this lock's holder could make s its Server.
func (k *Kernel) mayScreen(s *abi.Task, id uint64) bool {
	if s.Screen == abi.NotScreening || id >= abi.MaxCalls || id != 0 && k.call(abi.CallID(id)).Server != s.ID {
		answer(s, abi.ErrBadCall)
		return false
	}
	return true
}

// peek answers with the call of a transaction that follows another, or with the oldest.
func (k *Kernel) peek(s *abi.Task, args abi.PeekArgs) {
	if !k.mayScreen(s, args.After) {
		return
	}
	trans := uint32(args.Trans)
	oldest := *k.callsOf(s, trans)
	next := func(id abi.CallID) abi.CallID {
		if c := k.call(id); c.Trans == trans && c.Next != oldest {
			return c.Next
		}
		return 0
	}
	id := oldest
	if args.After != 0 {
		id = next(abi.CallID(args.After))
	}
	for id != 0 && id.IsSync() && k.isDying(k.slot(abi.TaskID(id))) {
		id = next(id)
	}
	if s.Seen = min(s.Seen, s.Arrivals); k.call(id).Order > s.Seen {
		id = 0
	}
	c := k.call(id)
	*s.Context.Results() = abi.Results{First: int64(id), Second: uint64(c.Block), Third: c.Order}
}

// take accepts the call that s has chosen, and takes its caller's lock.
func (k *Kernel) take(s *abi.Task, id uint64) {
	if id == 0 {
		answer(s, abi.ErrBadCall)
	} else if k.mayScreen(s, id) && k.lockEndOfPass(s) && k.acceptWaiting(s, abi.CallID(id)) {
		k.endScreening(s)
	}
}

// rescan is s's word that none of the calls it saw will do. Calls that came
// while it looked did not wake it, so it must look again before it may wait.
// They may have come in time, so it looks once more even if its delay has ended.
func (k *Kernel) rescan(s *abi.Task) {
	if !k.mayScreen(s, 0) || !k.lockEndOfPass(s) {
		return
	}
	switch late := s.SelectDeadline != abi.Forever && k.cpu.Now() >= s.SelectDeadline; {
	case s.Flags&abi.SelectImmediate != 0:
		k.endScreening(s)
		answer(s, abi.ErrNoCall)
	case k.hasUnseen(s) && s.SelectDeadline != lastPass:
		if late {
			s.SelectDeadline = lastPass
		}
		k.dismissWithdrawn(s, s.Seen)
		beginScreening(s)
	case late:
		k.endScreening(s)
		answer(s, abi.ErrTimeout)
	default:
		k.endScreening(s)
		k.awaitCall(s, s.SelectDeadline)
	}
}

func (k *Kernel) hasUnseen(s *abi.Task) bool {
	for id := s.Calls; id != 0; id = k.call(id).NextTrans {
		if c := k.call(id); k.opens(s, c.Trans) && k.call(c.Prev).Order > s.Seen {
			return true
		}
	}
	return false
}
