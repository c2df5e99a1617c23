package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// A task slot keeps its stack for good, and stays on the free list of its SBC.

// lockFreeSlot takes the locks that allocTask needs: the SBC's own, and every lock if it has no free slot.
func (k *Kernel) lockFreeSlot(sbc uint8) bool {
	return k.lockSBC(sbc) && (k.sbc(sbc).FreeTasks != 0 || k.lockAll())
}

// allocTask returns a free slot of an SBC.
func (k *Kernel) allocTask(sbc uint8) (*abi.Task, abi.Error) {
	s := k.sbc(sbc)
	if s.FreeTasks == 0 {
		return k.findSlot(sbc)
	}
	t := k.task(s.FreeTasks)
	s.FreeTasks = t.Next
	return t, ok
}

// findSlot gives an SBC a new slot or, once there is no room for that, a free one of another SBC.
func (k *Kernel) findSlot(sbc uint8) (*abi.Task, abi.Error) {
	t, err := k.newSlot()
	for rest := k.tables.InUse; rest != 0 && t == nil; rest &= rest - 1 {
		if other := k.sbc(first(rest)); other.FreeTasks != 0 {
			t = k.task(other.FreeTasks)
			other.FreeTasks = t.Next
		}
	}
	if t == nil {
		return nil, err
	}
	t.SBC = sbc
	k.tables.InUse |= abi.Only(sbc)
	return t, ok
}

func (k *Kernel) newSlot() (*abi.Task, abi.Error) {
	id := k.tables.Used + 1
	if id >= abi.MaxTasks {
		return nil, abi.ErrNoTasks
	}
	local := k.cpu.NewStack(id)
	if local == 0 {
		return nil, abi.ErrNoStacks
	}
	k.tables.Used = id
	t := k.task(id)
	t.ID, t.Handle, t.Local = id, abi.Handle(id), local
	return t, ok
}

// freeTask gives up a dead task's slot, unless someone still has a claim on it.
func (k *Kernel) freeTask(t *abi.Task) {
	if t.State == abi.Dead && !t.Joinable && t.Asked == 0 && t.ID != abi.MainTask {
		s := k.sbc(t.SBC)
		t.State, t.Next, s.FreeTasks = abi.Free, s.FreeTasks, t.ID
	}
}
