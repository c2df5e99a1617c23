package hosted

import (
	"fmt"
	"math/bits"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A Virtual machine follows who holds each SBC's lock, and tells its director what the kernels do.
//
// It does not switch between a call's change of a word of the program's and the end of that
// call. Until its locks are released, the rest of the call is hidden from other SBCs, so such
// a switch would show nothing new, and the calls end in the order in which they take effect.

// Locks returns the SBCs whose locks an SBC holds.
func (v *Virtual) Locks(sbc int) abi.SBCSet {
	c := v.all[sbc]
	return c.locks << (c.number - c.id)
}

// Locked returns the SBCs whose locks are held, on machines that have not halted.
func (v *Virtual) Locked() (held abi.SBCSet) {
	for sbc, c := range v.all {
		if !c.machine.halted {
			held |= v.Locks(sbc)
		}
	}
	return held
}

// lockAt returns the SBC whose lock a word is, or the empty set.
func (m *Machine) lockAt(word unsafe.Pointer) abi.SBCSet {
	for id := range m.cpus {
		if word == unsafe.Pointer(&m.Tables.SBCs[id].Lock) {
			return 1 << id
		}
	}
	return 0
}

func (v *Virtual) before(word unsafe.Pointer, swap bool) {
	if v.directing {
		return
	}
	c, lock := v.current, v.current.machine.lockAt(word)
	if !swap || lock == 0 {
		v.step()
		return
	}
	c.NeedLocks(lock, "the release of a lock")
	if c.releasing {
		v.step()
	} else {
		v.tell(func(d Director) { d.Release(c.number) })
	}
	v.tell(func(d Director) { d.Unlock(c.number - c.id + bits.TrailingZeros32(uint32(lock))) })
	c.locks, c.releasing, c.committed = c.locks&^lock, true, false
}

func (v *Virtual) changed(word unsafe.Pointer) {
	if v.directing || v.current.inTask {
		return
	}
	if c, lock := v.current, v.current.machine.lockAt(word); lock == 0 {
		c.committed = c.committed || v.director.Commits(word)
	} else if *(*uint64)(word) == 1 {
		c.locks, c.releasing = c.locks|lock, false
		v.step()
	}
}

// The model checker adds calls of the methods below to its own copy of the kernel.

// NeedLocks panics unless this SBC holds all of some locks.
func (c *CPU) NeedLocks(set abi.SBCSet, what string) {
	if set&^c.locks != 0 {
		panic(fmt.Sprintf("%s needs the locks %04b, and SBC %d holds %04b", what, set, c.id, c.locks))
	}
}

// NeedAnyLock panics unless this SBC holds one of some locks.
func (c *CPU) NeedAnyLock(set abi.SBCSet, what string) {
	if set&c.locks == 0 {
		c.NeedLocks(set, what)
	}
}

// Attended, Tick, Terminate and Reply pass the kernel's progress on to the director's methods of those names.

func (c *CPU) Attended() {
	c.machine.virtual.tell(func(d Director) { d.Attended(c.number) })
	c.committed, c.releasing = false, false
}

func (c *CPU) Tick() { c.machine.virtual.tell(func(d Director) { d.Tick(c.number) }) }

func (c *CPU) Terminate() { c.machine.virtual.tell(Director.Terminate) }

func (c *CPU) Reply(server abi.TaskID) {
	c.machine.virtual.tell(func(d Director) { d.Reply(c.number, server) })
}
