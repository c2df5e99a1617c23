package gotask

import (
	"runtime"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Task is a running task. Its fields are unexported because tasks.Task has them too.
type Task struct {
	slot    *abi.Task
	handle  abi.Handle
	local   *abi.Local
	self    *Task   // nil while it is in Await or has abandoned a call, so that Regs needs only one test
	running **Task  // the task that may call the kernel now
	worker  *worker // nil unless it is preemptive

	resume   func() (struct{}, bool)
	yield    func(struct{}) bool
	stop     func()
	inChain  bool
	unwinds  int32 // how often it has been told to; if ever, it is running its deferred calls
	exited   bool
	awaits   bool // it is in Await, so whoever uses it is another goroutine
	standsIn bool // for a worker, who unwinds in its place

	depth  uint64       // accepted calls
	buffer Block        // for the arguments and results of its calls
	block  *abi.GoBlock // its memory
	spare  Block        // for the open set of a wide select
	joined abi.Handle   // the latest job whose result it was given
	place
}

// Handle names t.
func (t *Task) Handle() abi.Handle { return t.handle }

// Type returns the address of t's ProcessType.
func (t *Task) Type() abi.Addr { return t.slot.Type }

// Aborted reports whether t is unwinding, for an abort or for termination.
func (t *Task) Aborted() bool { return t.unwinds != 0 }

// Undisturbed reports whether t may skip a kernel call that it could do without:
// nothing has come that should preempt or abort it.
func (t *Task) Undisturbed() bool {
	if t.worker != nil {
		return t.self == *t.running && t.worker.maySkipCall()
	}
	return t.self == sbc.wanted && !cpu().Interrupted()
}

// Regs returns the registers for a kernel call: its arguments, and afterwards its results.
func (t *Task) Regs() *[6]uint64 {
	if t.self != *t.running {
		t.replyLate()
	}
	return (*[6]uint64)(t.slot.Context.X[abi.A0:])
}

// Args is Regs for a call's arguments by their names.
func Args[T any](t *Task) *T { return (*T)(unsafe.Pointer(t.Regs())) }

// Results are those of t's latest kernel call.
func (t *Task) Results() *abi.Results { return t.slot.Context.Results() }

// replyLate completes the calls that t has abandoned.
//
//go:noinline
func (t *Task) replyLate() {
	t.checkUse()
	t.self = t
	t.Reply(t.depth)
}

func (t *Task) checkUse() {
	if t.awaits || t != *t.running {
		panic("backplane: a *tasks.Task was used outside the task that it was given to")
	}
}

// CallKernel makes the kernel call whose arguments are in Regs, and returns its first
// result. If t has been aborted it does not return, but unwinds.
func (t *Task) CallKernel(op abi.Op) int64 {
	slot := t.slot
	slot.Context.X[abi.A7] = uint64(op)
	t.notePlace()
	if t.worker != nil {
		return t.worker.callKernel()
	}
	if next := sbc.kernel.Switch(slot); next != slot {
		other := sbc.slots[next.ID%abi.MaxTasks]
		if other == nil || other.handle != next.Handle {
			other = taskFor(next)
		}
		t.switchTo(other)
	}
	if t.local.AbortPending|t.local.Traced != 0 || sbc.slices != sbc.kernel.Slices() {
		t.attend()
	}
	noteRun()
	return slot.Context.Results().First
}

// Call is Regs and CallKernel, for where speed does not matter.
func (t *Task) Call(op abi.Op, args ...uint64) (first int64, second, third uint64) {
	regs := t.Regs()
	copy(regs[:], args)
	return t.CallKernel(op), regs[1], regs[2]
}

// mustUnwind reports whether t has been aborted, and has neither acted on that nor deferred it.
func (t *Task) mustUnwind() bool { return t.AbortIsPending() && t.local.AbortDeferDepth == 0 }

// attend does what is due after a kernel call.
func (t *Task) attend() {
	if t.worker == nil && sbc.slices != sbc.kernel.Slices() {
		sbc.slices = sbc.kernel.Slices()
		t.endSlice()
	}
	if t.mustUnwind() && !t.standsIn {
		t.unwinds = t.local.AbortPending
		t.Explained()
		t.DropResult()
		noteRun()
		runtime.Goexit()
	}
	if !t.standsIn {
		mayUpset()
	}
}

// live is the whole life of a task's goroutine.
func (t *Task) live(body func(*Task) int64) {
	result, returned := int64(abi.Aborted), false
	defer func() {
		if value := recover(); value != nil {
			t.crash(value)
		}
		t.dropBuffer()
		if t.spare.Free(); t.worker != nil {
			t.worker.end(result)
			return
		}
		if t.finish(result); !returned {
			t.exited = true
			t.yield(struct{}{})
		}
	}()
	t.noteGoroutine()
	noteRun()
	result = body(t)
	returned = true
}

// finish makes t's last kernel call, and says which task is to follow it.
func (t *Task) finish(result int64) {
	if t.slot.Type == 0 && arrivesSecond(t.handle) { // it is a job that has been detached
		freeResult(result)
		result = abi.Aborted
	}
	t.local.AbortPending = 1 // it is past being told, so the kernel must serve this call
	abi.Args[abi.ValueArgs](&t.slot.Context).Value, t.slot.Context.X[abi.A7] = result, uint64(abi.OpFinish)
	sbc.slots[t.slot.ID], t.inChain = nil, false
	sbc.wanted = taskFor(sbc.kernel.Switch(t.slot))
}

// Fail ends the program with a run-time error in t.
func (t *Task) Fail(message string) {
	text, _ := cString(message)
	*t.running, t.local.AbortPending = t, 1 // as in finish
	cpu().NotePlace()
	t.Call(abi.OpFail, errorArg(abi.ErrMessage), uint64(text))
}

func errorArg(err abi.Error) uint64 { return uint64(err) }

// Hide keeps escape analysis from following p, so that what it points at can
// stay on the caller's stack. The result must not outlive the caller's call.
//
// While p is a number the stack must not move, and if this were inlined the
// compiler might go on keeping it as one.
//
//go:noinline
//go:nosplit
//go:norace
//go:nocheckptr
func Hide(p unsafe.Pointer) unsafe.Pointer {
	number := uintptr(p)
	return *(*unsafe.Pointer)(unsafe.Pointer(&number))
}
