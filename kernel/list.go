package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// A list of tasks is circular and doubly linked, highest priority first and oldest
// first among equals. It is named by its first task. A task is on one list at most.

// listOf returns the list that t's state puts it on, or nil.
func (k *Kernel) listOf(t *abi.Task) *abi.TaskID {
	switch t.State {
	case abi.Ready:
		return &k.sbc(t.SBC).Ready
	case abi.AwaitingLock, abi.AwaitingEvent, abi.AwaitingSemaphore:
		return &k.queue(t.Queue).Waiters
	case abi.Joining:
		return &k.task(t.Peer).Joiners
	case abi.Aborting:
		return &k.tables.Aborters
	case abi.AwaitingLink:
		return &k.tables.Network.Unsent
	case abi.HoldingSender:
		return &k.tables.Network.Held
	}
	return nil
}

// insert puts t behind its equals.
func (k *Kernel) insert(list *abi.TaskID, t *abi.Task) { k.insertBehind(list, t, t.Priority) }

// insertBehind puts t behind every task that has at least the given priority.
func (k *Kernel) insertBehind(list *abi.TaskID, t *abi.Task, priority int16) {
	id := t.ID
	if *list == 0 {
		t.Next, t.Prev, *list = id, id, id
		return
	}
	next := k.task(*list)
	prev := k.task(next.Prev)
	if prev.Priority < priority {
		if next.Priority < priority {
			*list = id
		}
		for next.Priority >= priority {
			prev, next = next, k.task(next.Next)
		}
	}
	t.Next, t.Prev = prev.Next, next.Prev
	prev.Next, next.Prev = id, id
}

func (k *Kernel) remove(list *abi.TaskID, t *abi.Task) {
	next, prev := t.Next, t.Prev
	if next == t.ID {
		*list = 0
		return
	}
	if *list == t.ID {
		*list = next
	}
	k.task(prev).Next, k.task(next).Prev = next, prev
}
