package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// Each SBC has a lock. A kernel waits for one only while it holds none with a higher
// number, so kernels never wait for each other in a cycle.
//
// A kernel call begins with its own SBC's lock, and adds others as it finds out whom it
// concerns. If it needs a lower one that is busy, the lock function reports false.
// The call then returns at once, having changed nothing; relock takes the locks
// in order, and the call begins again. No lock is released before the call is done.

// lockSpins bounds the wait for a lock. Its holder is a host thread that
// may have lost its core, perhaps to this very SBC.
const lockSpins = 4000

// outOfOrderSpins is short, for the holder may be waiting for a lock that this SBC has.
const outOfOrderSpins = 16

// lockInOrder takes a lock, and waits for it if need be. No higher one is held.
func (k *Kernel) lockInOrder(s *abi.SBC) {
	if !tryLock(s) {
		k.lockContended(s)
	}
}

// lockOwn is lockInOrder for this SBC's lock.
func (k *Kernel) lockOwn() { k.lockInOrder(k.me) }

// lockLowerPartner may come before lockOwn. If t is calling, or replying to, a task of a lower SBC, it takes
// that SBC's lock. Two SBCs that call each other would otherwise collide, and begin again, every time.
func (k *Kernel) lockLowerPartner(t *abi.Task) {
	if sbc := k.partnersSBC(t); sbc < k.id {
		k.lockInOrder(&k.tables.SBCs[sbc%abi.MaxSBCs])
		k.others = abi.Only(sbc)
	}
}

// partnersSBC reads without any lock, so its result is only a hint.
//
//go:norace
func (k *Kernel) partnersSBC(t *abi.Task) uint8 {
	switch op := t.Context.Op(); {
	case op == abi.OpCall:
		return k.slot(abi.Args[abi.CallArgs](&t.Context).Server.ID()).SBC
	case op == abi.OpReply && t.Accepted != 0 && t.Accepted.IsSync():
		return k.slot(abi.TaskID(t.Accepted)).SBC
	}
	return k.id
}

// tryLock takes a lock if it is the first to count itself in since the last
// release. An addition is cheaper than a compare-and-swap.
func tryLock(s *abi.SBC) bool { return s.Lock.Add(1) == 1 }

// lockContended takes a lock that was busy. It spins, and then sleeps until the holder interrupts it.
func (k *Kernel) lockContended(s *abi.SBC) {
	for spins := 0; ; spins++ {
		word := s.Lock.Load()
		switch {
		case word == 0:
			if tryLock(s) {
				return
			}
		case (spins >= lockSpins || k.tables.Boot.Irregular) && s.Lock.CompareAndSwap(word, word|uint64(k.own)<<abi.SleeperShift):
			// The holder will see the bit, and an IPI stays pending until it is taken.
			k.cpu.WaitForIPI()
			spins = 0
		}
	}
}

// holds reports whether all of some locks are held.
func (k *Kernel) holds(set abi.SBCSet) bool { return set&^(k.own|k.others) == 0 }

// lockAlso adds locks to those that are held. If it reports false, relock must follow.
func (k *Kernel) lockAlso(set abi.SBCSet) bool { return k.holds(set) || k.lockMissing(set) }

func (k *Kernel) lockMissing(set abi.SBCSet) bool {
	for missing := set &^ (k.own | k.others); missing != 0; missing &= missing - 1 {
		if !k.lockSBC(first(missing)) {
			k.wanted = set
			return false
		}
	}
	return true
}

// lowest returns the first SBC of a set, for its lock.
func (k *Kernel) lowest(set abi.SBCSet) *abi.SBC {
	return &k.tables.SBCs[first(set)]
}

// lockSBC is lockAlso for one SBC.
func (k *Kernel) lockSBC(sbc uint8) bool {
	if sbc == k.id {
		return true
	}
	lock, s := abi.Only(sbc), &k.tables.SBCs[sbc%abi.MaxSBCs]
	if k.others&lock == 0 && !tryLock(s) && !k.lockBusy(s, lock) {
		return false
	}
	k.others |= lock
	return true
}

// lockBusy waits for a busy lock if the order allows it. Otherwise it only watches it for a
// moment, since most are soon released, and then notes it as wanted.
func (k *Kernel) lockBusy(s *abi.SBC, lock abi.SBCSet) bool {
	if lock > k.own|k.others {
		k.lockContended(s)
		return true
	}
	for range outOfOrderSpins {
		if s.Lock.Load() == 0 && tryLock(s) {
			return true
		}
	}
	k.wanted = lock
	return false
}

// lockTask is lockAlso for a task's SBC. It returns the task, or nil for false.
func (k *Kernel) lockTask(id abi.TaskID) *abi.Task {
	if !k.lockSBC(k.slot(id).SBC) {
		return nil
	}
	return k.task(id)
}

// lockAll is lockAlso for every SBC that is in use. SBC 0 always is, and its lock is enough to read the set.
func (k *Kernel) lockAll() bool { return k.lockSBC(0) && k.lockAlso(k.tables.InUse) }

// relockAll is lockAll for a caller that can bear to have the locks released meanwhile.
func (k *Kernel) relockAll() {
	for !k.lockAll() {
		k.relock()
	}
}

// relock releases the locks, and takes them again in order, with those that were wanted.
func (k *Kernel) relock() {
	set := k.own | k.others | k.wanted
	k.unlock()
	for rest := set; rest != 0; rest &= rest - 1 {
		k.lockInOrder(k.lowest(rest))
	}
	k.others, k.wanted = set&^k.own, 0
}

// lockAfterWait is lockOwn for a kernel that had released its locks in order to wait.
// The trace is one sequence for all SBCs, so while it is on, every lock is taken.
func (k *Kernel) lockAfterWait() {
	if k.lockOwn(); k.tracing {
		k.relockAll()
	}
}

// unlock releases every lock that is held, and interrupts those who slept for one or have new work.
func (k *Kernel) unlock() {
	if k.others|k.pendingIPIs != 0 {
		k.unlockAndNotify()
	} else {
		k.unlockSBC(k.me)
	}
}

// unlockSBC releases one lock, and interrupts those who slept for it.
func (k *Kernel) unlockSBC(s *abi.SBC) {
	if sleepers := s.Lock.Swap(0) >> abi.SleeperShift; sleepers != 0 {
		k.sendIPIs(abi.SBCSet(sleepers))
	}
}
