package kernel

import (
	"math"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A task slot keeps its stack for good, and stays on a free list of its SBC: one for
// the slots with the usual stack, and one for those whose size a thread has chosen.

// A checked program is told of a pointer into a finished task's stack until that slot has a new task. So
// the first slots of each free list, which were freed last, are in quarantine: they are used only when no
// new slot can be made. Larger stacks than this are not, for a few of them would fill the memory for stacks.
const (
	quarantinedSlots        = 16
	largestQuarantinedStack = 16 * abi.MiB
)

// pastQuarantine returns the link to the first slot of a free list that is ready for a new task.
func (k *Kernel) pastQuarantine(link *abi.TaskID) *abi.TaskID {
	if k.tables.Boot.Checked {
		for n := 0; n < quarantinedSlots && *link != 0; n++ {
			link = &k.task(*link).Next
		}
	}
	return link
}

// lockFreeSlot takes the locks that allocTask needs: the SBC's own, and every lock if it has no free slot.
func (k *Kernel) lockFreeSlot(sbc uint8) bool {
	return k.lockSBC(sbc) && (*k.pastQuarantine(&k.sbc(sbc).FreeTasks) != 0 || k.lockAll())
}

// allocTask returns a free slot of an SBC.
func (k *Kernel) allocTask(sbc uint8) (*abi.Task, abi.Error) {
	link := k.pastQuarantine(&k.sbc(sbc).FreeTasks)
	if *link == 0 {
		return k.findSlot(sbc, 0)
	}
	t := k.task(*link)
	*link = t.Next
	return t, ok
}

// allocSizedTask is allocTask for a stack of so many pages. Every lock is held.
func (k *Kernel) allocSizedTask(sbc uint8, pages uint32) (*abi.Task, abi.Error) {
	link := &k.sbc(sbc).FreeSizedTasks
	if pages <= largestQuarantinedStack/abi.PageSize {
		link = k.pastQuarantine(link)
	}
	if t := k.takeSlot(link, pages, pages); t != nil {
		return t, ok
	}
	return k.findSlot(sbc, pages)
}

// takeSlot takes from a free list the first slot whose stack has from least to most pages, or returns nil.
func (k *Kernel) takeSlot(link *abi.TaskID, least, most uint32) *abi.Task {
	for ; *link != 0; link = &k.task(*link).Next {
		if t := k.task(*link); least <= k.stackPages(t.Stack.Pages) && k.stackPages(t.Stack.Pages) <= most {
			*link = t.Next
			return t
		}
	}
	return nil
}

// stackPages turns the 0 that stands for the usual stack into its size.
func (k *Kernel) stackPages(pages uint32) uint32 {
	if pages == 0 {
		return uint32(k.tables.Boot.TaskStack / abi.PageSize)
	}
	return pages
}

// findSlot gives an SBC a new slot or, once there is no room for that, any free one whose stack is large enough.
func (k *Kernel) findSlot(sbc uint8, pages uint32) (*abi.Task, abi.Error) {
	t, err := k.newSlot(pages)
	for rest := k.tables.InUse; rest != 0 && t == nil; rest &= rest - 1 {
		other := k.sbc(first(rest))
		if t = k.takeSlot(&other.FreeTasks, k.stackPages(pages), math.MaxUint32); t == nil {
			t = k.takeSlot(&other.FreeSizedTasks, k.stackPages(pages), math.MaxUint32)
		}
	}
	if t == nil {
		return nil, err
	}
	t.SBC = sbc
	k.tables.InUse |= abi.Only(sbc)
	return t, ok
}

func (k *Kernel) newSlot(pages uint32) (*abi.Task, abi.Error) {
	id := k.tables.Used + 1
	if id >= abi.MaxTasks {
		return nil, abi.ErrNoTasks
	}
	k.slot(id).Stack.Pages = pages
	local := k.cpu.NewStack(id)
	if local == 0 {
		k.slot(id).Stack.Pages = 0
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
		list := &k.sbc(t.SBC).FreeTasks
		if t.Stack.Pages != 0 {
			list = &k.sbc(t.SBC).FreeSizedTasks
		}
		t.State, t.Next, *list = abi.Free, *list, t.ID
	}
}
