package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// A thread is a task that stands alone and has a stack of the size that it asks for. These calls
// concern only this machine. The rest of POSIX's rules are in the C run-time library.

// startThread takes every lock, and that of the thread's SBC. The thread keeps its slot until it is joined.
func (k *Kernel) startThread(t *abi.Task, args abi.ThreadArgs) {
	sbc := uint8(args.SBC % k.tables.Boot.SBCs)
	if !k.lockAll() || !k.lockSBC(sbc) {
		return
	}
	var n *abi.Task
	var err abi.Error
	switch {
	case !validPriority(args.Priority):
		err = abi.ErrPriority
	case args.StackSize == 0 || args.StackSize == k.tables.Boot.TaskStack:
		n, err = k.allocTask(sbc)
	case args.StackSize > abi.LargestStack:
		err = abi.ErrNoStacks
	default:
		n, err = k.allocSizedTask(sbc, uint32((max(args.StackSize, abi.LeastStack)+abi.PageSize-1)/abi.PageSize))
	}
	if err != ok {
		answer(t, err)
		return
	}
	n.Base, n.Type, n.Function, n.Joinable = int16(args.Priority), abi.ThreadType, args.Alias, true
	k.start(n, args.Function, args.Argument, n.Local)
	k.local(n).AlertDeferDepth = 1 // it has no thread pointer yet
	results := t.Context.Results()
	results.First, results.Second = int64(n.Handle), uint64(n.Local)
}

// rename takes the thread's lock. Any other task keeps its name.
func (k *Kernel) rename(args abi.TaskValueArgs) {
	if t := k.lockTask(args.Task.ID()); t != nil && t.Handle == args.Task && t.Type == abi.ThreadType {
		t.Function = abi.Addr(args.Value)
	}
}

// setSlicing takes the task's lock.
func (k *Kernel) setSlicing(args abi.TaskValueArgs) {
	if t := k.lockTask(args.Task.ID()); t != nil && t.Handle == args.Task {
		t.Unsliced = args.Value == 0
	}
}

// move takes every lock, and that of the SBC to which t goes. A task moves only itself, so it
// has no timer, no offers and no deferred reply, and is on no list but that of the ready tasks.
func (k *Kernel) move(t *abi.Task, to uint64) {
	sbc := uint8(to % k.tables.Boot.SBCs)
	if sbc == k.id || !k.lockAll() || !k.lockSBC(sbc) {
		return
	}
	k.cpu.SaveFloatStatus()
	k.remove(&k.me.Ready, t)
	k.me.Active--
	t.SBC, k.local(t).SBC = sbc, int32(k.firstSBC)+int32(sbc)
	k.tables.InUse |= abi.Only(sbc)
	for id := t.Held; id != 0; id = k.queue(id).Next {
		k.queue(id).Guards |= abi.Only(sbc)
	}
	k.sbc(sbc).Active++
	k.ready(t)
}
