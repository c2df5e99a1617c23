package kernel

import (
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

const blockAlign = 64

// spawn starts a task. With a type it is a process and a child of t; without
// one it stands alone, and keeps its slot until it is joined.
//
//backplane:inline
func (k *Kernel) spawn(t *abi.Task, function abi.Addr, argument, size uint64, typ abi.Addr, priority, sbc int64) {
	alias := t.Alias
	t.Alias = 0
	block, readable := []byte(nil), true
	if size != 0 {
		block, readable = k.cpu.Readable(abi.Addr(argument), size)
	}
	switch {
	case !validPriority(priority):
		answer(t, abi.ErrPriority)
		return
	case size > k.Boot.TaskStack/2:
		answer(t, abi.ErrTooLarge)
		return
	case !readable:
		answer(t, abi.ErrAddress)
		return
	}
	n, err := k.allocTask()
	if err != ok {
		answer(t, err)
		return
	}
	if sbc < 0 {
		k.Placed++
		sbc = int64(k.Placed)
	}
	n.SBC, n.Base, n.Type, n.Joinable = uint8(uint64(sbc)%k.Boot.SBCs), int16(priority), typ, typ == 0
	if typ != 0 {
		k.adopt(t, n)
	}
	sp := abi.LocalAddr(n.ID)
	if size != 0 {
		sp = (sp - abi.Addr(size)) &^ (blockAlign - 1)
		copy(unsafe.Slice((*byte)(k.cpu.At(sp)), size), block)
		argument = uint64(sp)
	}
	if n.Function = function; alias != 0 {
		n.Function = alias
	}
	k.start(n, function, argument, sp)
	if typ != 0 && (t.Ada.Masters != 0 || t.Ada.Withholds) {
		k.enrol(t, n)
	}
	t.Context.X[abi.A0] = uint64(n.Handle)
}

// startMain starts a task in main's slot, which no other task ever gets.
func (k *Kernel) startMain(function abi.Addr, argument uint64) {
	t := k.task(abi.MainTask)
	if k.Used == 0 {
		k.allocTask()
	}
	t.Base, t.Function = 0, function
	sp := abi.LocalAddr(t.ID)
	if k.Ending { // those who wait to terminate may still use the old main's locals
		sp = abi.StackTop(abi.ExitSlot)
	}
	k.start(t, function, argument, sp)
}

//backplane:inline
func (k *Kernel) start(t *abi.Task, function abi.Addr, argument uint64, sp abi.Addr) {
	t.Handle += abi.NextGeneration
	t.Alias, t.Priority, t.Doomed, t.Overdue = 0, t.Base, false, false
	t.Watched, t.Ada = false, abi.Ada{}
	*k.local(t) = abi.Local{Self: t.Handle, Gate: k.cpu.Gate(), SBC: int32(t.SBC), SBCs: int32(k.Boot.SBCs)}

	c := &t.Context
	c.Trapped = 0
	c.X[abi.PC], c.X[abi.SP] = uint64(k.Boot.Header.Start), uint64(sp)
	c.X[abi.A0], c.X[abi.A1], c.X[abi.A2] = uint64(function), argument, uint64(abi.LocalAddr(t.ID))
	k.Active++
	k.ready(t)
}

func (k *Kernel) local(t *abi.Task) *abi.Local { return (*abi.Local)(k.cpu.At(abi.LocalAddr(t.ID))) }

// allocTask returns a free slot. A slot keeps its stack once it has one.
//
//backplane:inline
func (k *Kernel) allocTask() (*abi.Task, abi.Error) {
	if k.FreeTasks != 0 {
		t := k.task(k.FreeTasks)
		k.FreeTasks = t.Next
		return t, ok
	}
	id := k.Used + 1
	if id == abi.MaxTasks {
		return nil, abi.ErrNoTasks
	}
	stack := k.Boot.Stack(id)
	if stack.Size == 0 {
		return nil, abi.ErrNoStacks
	}
	k.cpu.MapStack(stack)
	k.Used = id
	t := k.task(id)
	t.ID, t.Handle = id, abi.Handle(id)
	return t, ok
}

// freeTask gives up a dead task's slot, unless someone still has a claim on it.
//
//backplane:inline
func (k *Kernel) freeTask(t *abi.Task) {
	if t.State == abi.Dead && !t.Joinable && t.Asked == 0 && t.ID != abi.MainTask {
		t.State, t.Next, k.FreeTasks = abi.Free, k.FreeTasks, t.ID
	}
}

// finish ends t, which is not running, and undoes all that waits on it.
//
//backplane:inline
func (k *Kernel) finish(t *abi.Task, result int64) {
	k.detach(t)
	t.State, t.Result = abi.Completed, result
	k.Active--
	for t.Held != 0 {
		k.handOver(t.Held, abi.ErrOwnerDied)
	}
	if t.Handler {
		k.dissociate(t)
	}
	k.failCalls(t)
	for t.Joiners != 0 {
		joiner := k.task(t.Joiners)
		k.wake(joiner, ok)
		collect(joiner, t)
	}
	if t.Watched || t.Ada.Masters != 0 || t.Ada.Activator != 0 {
		k.finishAda(t)
	}
	k.traceEnd(abi.TraceFinish, t)
	k.retire(t)
}

//backplane:inline
func (k *Kernel) join(t *abi.Task, h abi.Handle) {
	other := k.task(h.ID())
	switch {
	case other.Handle != h || !other.Joinable:
		answer(t, abi.ErrNoSuchTask)
	case other.State.Active():
		k.block(t, abi.Joining)
		t.Peer = other.ID
		k.insert(&other.Joiners, t)
	default:
		collect(t, other)
		k.freeTask(other)
	}
}

// forgoResult lets a task's slot go as soon as it has finished, without a join.
func (k *Kernel) forgoResult(h abi.Handle) {
	if t := k.task(h.ID()); t.Handle == h && t.Joinable {
		t.Joinable = false
		k.freeTask(t)
	}
}

// collect gives a joiner a finished task's result.
func collect(joiner, t *abi.Task) {
	joiner.Context.X[abi.A1], joiner.Context.X[abi.A2] = uint64(t.Result), 0
	if t.Joinable {
		joiner.Context.X[abi.A2], t.Joinable = 1, false
	}
}

// status answers with a task's Life, priority and SBC. An aborted task counts
// as gone at once, although it may linger to leave the C library in order;
// only one in mid-rendezvous is seen to last.
func (k *Kernel) status(t *abi.Task, h abi.Handle) {
	other := k.task(h.ID())
	life, priority, sbc := abi.LifeActive, int64(other.Base), int64(other.SBC)
	switch {
	case other.Handle != h, other.State == abi.Free, other.State == abi.Dead, other.Doomed && other.State != abi.Rendezvous:
		life, priority, sbc = abi.LifeGone, 0, -1
	case other.State == abi.Completed:
		life = abi.LifeCompleted
	}
	x := &t.Context.X
	x[abi.A0], x[abi.A1], x[abi.A2] = uint64(life), uint64(priority), uint64(sbc)
}
