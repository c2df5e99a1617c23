package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// addChild makes child the youngest of parent's dependents at a level. It stands behind those of inner masters.
func (k *Kernel) addChild(parent, child *abi.Task, level uint32) {
	prev, link := abi.TaskID(0), &parent.FirstChild
	for level < parent.Ada.Masters && *link != 0 && k.siblings(*link).Level > level {
		prev, link = *link, &k.siblings(*link).NextSibling
	}
	child.Parent, child.Siblings = parent.ID, abi.Siblings{NextSibling: *link, PrevSibling: prev, Level: level}
	if *link != 0 {
		k.siblings(*link).PrevSibling = child.ID
	}
	*link = child.ID
}

// removeChild takes child from its parent, and returns the parent.
func (k *Kernel) removeChild(child *abi.Task) *abi.Task {
	parent := k.task(child.Parent)
	if child.NextSibling != 0 {
		k.siblings(child.NextSibling).PrevSibling = child.PrevSibling
	}
	if child.PrevSibling != 0 {
		k.siblings(child.PrevSibling).NextSibling = child.NextSibling
	} else {
		parent.FirstChild = child.NextSibling
	}
	child.Parent = 0
	return parent
}

// retire lets a completed task go if it has no children, who may be using its
// stack. That may in turn let its parent go, or end its parent's wait.
func (k *Kernel) retire(t *abi.Task) {
	for t.State == abi.Completed && t.FirstChild == 0 {
		t.State = abi.Dead
		if k.tables.Boot.Checked && t.ID != abi.MainTask { // main's stack is never given to another task
			k.local(t).Gate = 0
		}
		k.freeTask(t)
		if t.Parent == 0 {
			return
		}
		t = k.removeChild(t)
	}
	if t.State == abi.AwaitingChildren && t.FirstChild == 0 {
		k.ready(t)
	} else if t.State == abi.LeavingMaster {
		k.tryToLeaveMaster(t)
	}
}

func (k *Kernel) awaitChildren(t *abi.Task) {
	if t.FirstChild != 0 {
		k.block(t, abi.AwaitingChildren)
	}
}
