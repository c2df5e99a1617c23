package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// adopt makes child the youngest of parent's children.
//
//backplane:inline
func (k *Kernel) adopt(parent, child *abi.Task) {
	child.Parent, child.Older, child.Younger = parent.ID, parent.Child, 0
	if parent.Child != 0 {
		k.task(parent.Child).Younger = child.ID
	}
	parent.Child = child.ID
}

// adoptAtLevel makes child the youngest of parent's children at its own level, behind those of inner masters.
func (k *Kernel) adoptAtLevel(parent, child *abi.Task) {
	younger, link := abi.TaskID(0), &parent.Child
	for *link != 0 && k.task(*link).Ada.Level > child.Ada.Level {
		younger, link = *link, &k.task(*link).Older
	}
	child.Parent, child.Older, child.Younger = parent.ID, *link, younger
	if *link != 0 {
		k.task(*link).Younger = child.ID
	}
	*link = child.ID
}

// disown takes child from its parent, and returns the parent.
//
//backplane:inline
func (k *Kernel) disown(child *abi.Task) *abi.Task {
	parent := k.task(child.Parent)
	if child.Older != 0 {
		k.task(child.Older).Younger = child.Younger
	}
	if child.Younger != 0 {
		k.task(child.Younger).Older = child.Older
	} else {
		parent.Child = child.Older
	}
	child.Parent = 0
	return parent
}

// retire lets a completed task go if it has no children, who may be using its
// stack. That may in turn let its parent go.
//
//backplane:inline
func (k *Kernel) retire(t *abi.Task) {
	for t.State == abi.Completed && t.Child == 0 {
		t.State = abi.Dead
		k.freeTask(t)
		if t.Parent == 0 {
			return
		}
		t = k.disown(t)
	}
	if t.State == abi.AwaitingKin && t.Child == 0 {
		k.wake(t, ok)
	}
	k.dismiss(t)
}

func (k *Kernel) awaitKin(t *abi.Task) {
	if t.Child != 0 {
		k.block(t, abi.AwaitingKin)
	}
}
