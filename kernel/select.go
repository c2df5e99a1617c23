package kernel

import (
	"math"

	"github.com/concurrent-c/backplane/internal/abi"
)

// selectCall carries out a select. It takes the lock of the caller that it accepts.
func (k *Kernel) selectCall(s *abi.Task, args *abi.SelectArgs) {
	// If it is still screening, it has jumped out of a suchthat clause.
	if (s.Screen != abi.NotScreening || s.HoldsUpMaster) && !k.lockAll() {
		return
	}
	s.Open, s.OpenSet, s.OpenWords, s.Flags = args.Open, args.OpenSet, uint16(min(args.Words, math.MaxUint16)), abi.SelectFlags(args.Flags)
	if s.OpenWords > 1 || s.Open == 0 || s.Screen != abi.NotScreening {
		if err := k.checkSelect(s); err != ok {
			answer(s, err)
			return
		}
	}
	delay := args.Delay
	if s.Flags&abi.SelectDelay == 0 {
		delay = abi.Forever
	}
	if s.Flags&abi.SelectScreened != 0 {
		s.SelectDeadline = k.after(delay)
		beginScreening(s)
		answer(s, ok)
		return
	}
	switch id := k.oldestOpen(s); {
	case id != 0:
		k.acceptWaiting(s, id)
	case s.Flags&abi.SelectImmediate != 0:
		answer(s, abi.ErrNoCall)
	case delay <= 0:
		answer(s, abi.ErrTimeout)
	default:
		k.awaitCall(s, k.after(delay))
	}
}

// acceptWaiting takes the caller's lock and accepts a waiting call. It reports false if that lock is wanted.
func (k *Kernel) acceptWaiting(s *abi.Task, id abi.CallID) bool {
	if !k.lockAccept(s, id) {
		return false
	}
	k.dequeue(s, id)
	k.accept(s, id)
	return true
}

// checkSelect looks into a select that is not of the usual kind.
func (k *Kernel) checkSelect(s *abi.Task) abi.Error {
	k.endScreening(s)
	open := s.Open != 0 || s.Flags&^abi.SelectScreened != 0
	if s.OpenWords > 1 {
		if _, readable := k.cpu.Readable(s.OpenSet, 8*uint64(s.OpenWords)); !readable {
			return abi.ErrAddress
		}
		for i := range uint32(s.OpenWords) {
			open = open || k.openWord(s, i) != 0
		}
	}
	if !open {
		return abi.ErrNothingOpen
	}
	return ok
}

// opens reports whether s's latest select is open to trans.
func (k *Kernel) opens(s *abi.Task, trans uint32) bool {
	if trans < 64 {
		return s.Opens(trans)
	}
	return trans/64 < uint32(s.OpenWords) && k.openWord(s, trans/64)>>(trans%64)&1 != 0
}

func (k *Kernel) openWord(s *abi.Task, i uint32) uint64 {
	return *(*uint64)(k.cpu.At(s.OpenSet + 8*abi.Addr(i)))
}

func (k *Kernel) awaitCall(s *abi.Task, deadline int64) {
	k.block(s, abi.Selecting)
	k.setTimer(s, deadline)
	if s.Flags&abi.SelectTerminate != 0 {
		if k.me.AtTerminate++; s.HoldsUpMaster {
			k.reconsiderMasters(s)
		}
	}
}

func (k *Kernel) endSelect(s *abi.Task) {
	if s.Flags&abi.SelectTerminate != 0 {
		k.sbc(s.SBC).AtTerminate--
	}
}
