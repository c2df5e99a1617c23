package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// request passes a request to the host. However slow that is, only t waits. It takes every lock.
// If t repeats a request that it has abandoned, it waits for the answer to that one.
func (k *Kernel) request(t *abi.Task, args abi.HostArgs) {
	if !k.lockAll() {
		return
	}
	h := &k.tables.Host
	r := abi.Request{Task: t.ID, Number: t.Alert.Abandoned, Op: args.Op, Args: args.Args}
	if t.Alert.HasAbandoned && h.Requests[r.Number%abi.MaxTasks] == r { // or a periodic alert would fill the ring
		t.Alert.HasAbandoned = false
	} else {
		r.Number = h.Asked.Load()
		h.Requests[r.Number%abi.MaxTasks] = r
		h.Asked.Store(r.Number + 1)
		t.Asked++
		k.pendingIPIs |= theHost
	}
	k.block(t, abi.AwaitingHost)
	t.Request = r.Number
	k.tables.AwaitingHost++
}

// takeAnswers wakes the tasks that the host has answered. One that was aborted
// meanwhile has kept its slot, and so its stack, for the host to write on.
func (k *Kernel) takeAnswers() {
	for h := &k.tables.Host; h.Heard != h.Answered.Load(); h.Heard++ {
		a := h.Answers[h.Heard%abi.MaxTasks]
		t := k.task(a.Task % abi.MaxTasks)
		if t.Asked--; t.Alert.Abandoned == a.Number {
			t.Alert.HasAbandoned = false
		}
		if t.State == abi.AwaitingHost && t.Request == a.Number {
			t.Context.Results().Second = uint64(a.Value)
			k.wake(t, ok)
		}
		k.freeTask(t)
	}
}
