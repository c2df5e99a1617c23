package gotask

import (
	"sync/atomic"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A preemptive task may be stopped at any instruction, or block in Go, and a coroutine can do neither.
// So its code runs in a goroutine of its own, the worker, and its coroutine is only a stand-in: to the
// kernel and the other tasks an ordinary one, which makes the worker's kernel calls.
//
// A worker touches nothing of the scheduler's. Its Task has a slot and a Local of its own, which the stand-in
// copies to the real ones and back while the worker waits. worker_virt.go and worker_hosted.go have how the two take turns.
type worker struct {
	task    Task
	slot    abi.Task
	local   abi.Local
	running *Task // task, except during a call

	awaited *atomic.Bool // what its latest Await waits for
	skipped uint8        // kernel calls that it could do without
	ended   bool
	result  int64
	handOff
}

// standIn runs body as t's worker, and returns its result.
func (t *Task) standIn(body func(*Task) int64) int64 {
	w := &worker{}
	w.task = Task{slot: &w.slot, local: &w.local, handle: t.handle, self: &w.task, running: &w.running, worker: w}
	w.slot.Type, w.slot.Ada.Masters, w.running = t.slot.Type, t.slot.Ada.Masters, &w.task
	w.local.Traced, w.local.AbortPending = t.local.Traced, t.local.AbortPending

	// An abort waits until the worker is at a call, for only there can it unwind.
	t.standsIn, t.local.AbortDeferDepth = true, 1
	t.startWorker(w, func() { w.task.live(body) })
	for t.awaitCall(w); !w.ended; t.awaitCall(w) {
		t.relay(w)
		w.answer()
	}
	t.local.AbortDeferDepth = 0
	t.releaseWorker(w)
	return w.result
}

// relay makes the kernel call at which w has stopped.
func (t *Task) relay(w *worker) {
	own, op := t.local, w.slot.Context.Op()
	regs := (*[6]uint64)(w.slot.Context.X[abi.A0:])
	if op == abi.OpFail {
		own.AbortPending = 1 // as in Fail
	} else if w.local.AbortPending = own.AbortPending; w.task.mustUnwind() {
		w.task.Results().First = int64(abi.ErrBadCall) // as the kernel answers a task that has yet to hear
		return
	}
	if op == abi.OpAwaitGoroutine && w.awaited.Load() { // the kernel may have taken the notice already
		return
	}
	own.AbortDeferDepth, own.Why, own.Exception = w.local.AbortDeferDepth, w.local.Why, w.local.Exception
	*t.Regs() = *regs
	t.CallKernel(op)
	*regs = *t.Regs()
	w.local.AbortDeferDepth, w.local.AbortPending, w.slot.Ada.Masters = own.AbortDeferDepth, own.AbortPending, t.slot.Ada.Masters
	own.AbortDeferDepth = 1
	t.Explained()
}

// callKernel is CallKernel for a worker.
func (w *worker) callKernel() int64 {
	w.running = nil
	w.call()
	w.running = &w.task
	w.task.attend()
	return w.task.Results().First
}

// maySkipCall is mostly true. But a worker learns of its abort only at a call, so it makes one now and then.
func (w *worker) maySkipCall() bool {
	w.skipped++
	return w.skipped != 0
}

// end is a worker's last act.
func (w *worker) end(result int64) {
	w.ended, w.result, w.running = true, result, nil
	w.call()
}
