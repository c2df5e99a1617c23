package kernel

import (
	"math/bits"

	"github.com/concurrent-c/backplane/internal/abi"
)

// An interrupt for another SBC, an IPI, or one for the host is slow to send. So it is
// noted in Kernel.pendingIPIs, and sent after the locks are released.
//
// An SBC that spins needs no IPI. Its next task is picked for it and posted to its
// inbox, so that it starts the task without fetching its lock and its tables from
// another core's cache. The task counts as running from the release on.
// A post bears the number of the spin, so an inbox is never emptied. A late post
// may overwrite a later one, but every spin ends, and then looks at the tables.

// theHost stands for the host in pendingIPIs.
const theHost abi.SBCSet = 1 << abi.MaxSBCs

// notify has an SBC, whose lock is held, look at its ready list again.
func (k *Kernel) notify(sbc uint8) {
	if sbc != k.id {
		k.pendingIPIs |= abi.Only(sbc)
	}
}

// unlockAndNotify is unlock, when other SBCs or the host are concerned.
func (k *Kernel) unlockAndNotify() {
	ipis, held, posted := k.pendingIPIs, k.own|k.others, abi.SBCSet(0)
	for rest := ipis &^ theHost; rest != 0; rest &= rest - 1 {
		if k.preparePost(first(rest)) {
			posted |= rest & -rest
		}
	}
	k.pendingIPIs, k.others, ipis = 0, 0, ipis&^posted
	for ; held != 0; held &= held - 1 {
		ipis |= abi.SBCSet(k.lowest(held).Lock.Swap(0) >> abi.SleeperShift)
	}
	for ; posted != 0; posted &= posted - 1 {
		k.tables.Inboxes[first(posted)].Store(k.posts[first(posted)])
	}
	if ipis != 0 {
		k.sendIPIs(ipis)
	}
}

// postAndUnlock is ready and then the release of t's SBC's lock. It does nothing, and reports false, unless
// that is the only one held besides this SBC's own, and that SBC spins and can run t at once.
func (k *Kernel) postAndUnlock(t *abi.Task) bool {
	s, inbox, id := k.sbc(t.SBC), &k.tables.Inboxes[t.SBC%abi.MaxSBCs], t.ID
	if k.others != abi.Only(t.SBC) || s.Mode != abi.Spinning || t.NeedsKernel() {
		return false
	}
	t.State, t.Next, t.Prev = abi.Ready, id, id
	s.Ready, s.Current, s.Mode = id, id, abi.Awake
	post := s.Spins*abi.MaxTasks + uint64(id)
	k.others = 0
	k.unlockSBC(s)
	inbox.Store(post)
	return true
}

// first is the lowest SBC of a set that is not empty.
func first(set abi.SBCSet) uint8 { return uint8(bits.TrailingZeros32(uint32(set))) % abi.MaxSBCs }

// preparePost marks an SBC as awake. If it was spinning, it picks its next task and reports true.
func (k *Kernel) preparePost(sbc uint8) bool {
	s := k.sbc(sbc)
	spinning := s.Mode == abi.Spinning
	if k.markAwake(sbc); spinning {
		if !k.task(s.Ready).NeedsKernel() { // else it must do the picking itself
			s.Current = s.Ready
		}
		k.posts[sbc] = s.Spins*abi.MaxTasks + uint64(s.Current)
	}
	return spinning
}

func (k *Kernel) sendIPIs(set abi.SBCSet) {
	if set&theHost != 0 {
		k.cpu.InterruptHost()
	}
	for rest := set &^ theHost; rest != 0; rest &= rest - 1 {
		k.cpu.SendIPI(int(first(rest)))
	}
}
