package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// request passes a request to the host. However slow that is, only t waits. It takes every lock.
func (k *Kernel) request(t *abi.Task, args abi.HostArgs) {
	if !k.lockAll() {
		return
	}
	h := &k.tables.Host
	asked := h.Asked.Load()
	h.Requests[asked%abi.MaxTasks] = abi.Request{Task: t.ID, Number: asked, Op: args.Op, Args: args.Args}
	h.Asked.Store(asked + 1)
	k.block(t, abi.AwaitingHost)
	t.Asked++
	t.Request = asked
	k.tables.AwaitingHost++
	k.pendingIPIs |= theHost
}

// takeAnswers wakes the tasks that the host has answered. One that was aborted
// meanwhile has kept its slot, and so its stack, for the host to write on.
func (k *Kernel) takeAnswers() {
	for h := &k.tables.Host; h.Heard != h.Answered.Load(); h.Heard++ {
		a := h.Answers[h.Heard%abi.MaxTasks]
		t := k.task(a.Task % abi.MaxTasks)
		t.Asked--
		if t.State == abi.AwaitingHost && t.Request == a.Number {
			t.Context.Results().Second = uint64(a.Value)
			k.wake(t, ok)
		}
		k.freeTask(t)
	}
}
