package hosted

import (
	"cmp"
	"iter"

	"github.com/concurrent-c/backplane/board"
	"github.com/concurrent-c/backplane/internal/abi"
)

// Task is a running task's way into the kernel.
type Task struct {
	Machine *Machine
	Local   *abi.Local

	cpu     *CPU
	context *abi.Context
	resume  func() (board.Reason, bool)
	leave   func(board.Reason) bool
	stop    func()
}

// discarded unwinds the coroutine of a task that will not run again.
type discarded struct{}

func absorbDiscard() {
	if r := recover(); r != nil && r != (discarded{}) {
		panic(r)
	}
}

// Call makes a kernel call.
func (t *Task) Call(op abi.Op, args ...uint64) [3]int64 {
	x := &t.context.X
	clear(x[abi.A0 : abi.A5+1])
	copy(x[abi.A0:abi.A5+1], args)
	x[abi.A7] = uint64(op)
	t.enterKernel(board.Call)
	return [3]int64{int64(x[abi.A0]), int64(x[abi.A1]), int64(x[abi.A2])}
}

// CPU is the SBC that t runs on.
func (t *Task) CPU() *CPU { return t.cpu }

// Step stands for a stretch of the task's own code: here it may be preempted.
func (t *Task) Step() {
	if t.cpu.preempts() {
		t.enterKernel(board.Interrupt)
	}
}

func (t *Task) enterKernel(why board.Reason) {
	if !t.leave(why) {
		panic(discarded{})
	}
}

// taskFor returns the coroutine behind a context. A context whose PC is startAddr is
// a new task's, whose coroutine replaces that of the slot's previous task.
func (c *CPU) taskFor(context *abi.Context) *Task {
	m, x := c.machine, &context.X
	m.mu.Lock()
	defer m.mu.Unlock()
	old := m.tasks[context]
	if abi.Addr(x[abi.PC]) != startAddr {
		old.cpu = c // it may have moved
		return old
	}
	if old != nil {
		old.stop()
	}
	x[abi.PC] = 0
	if m.Tables.Boot.Go { // a0 may hold the end of a dormant task's wait, and a fresh main has no function
		slot := &m.Tables.Tasks[stackOwner(abi.Addr(x[abi.A2]))]
		x[abi.A0] = uint64(cmp.Or(slot.Function, m.Tables.Boot.Header.Exit))
	}
	function, argument := m.functions[abi.Addr(x[abi.A0])-functionsAddr], x[abi.A1]
	t := &Task{Machine: m, Local: (*abi.Local)(m.At(abi.Addr(x[abi.A2]))), cpu: c, context: context}
	t.resume, t.stop = iter.Pull(func(leave func(board.Reason) bool) {
		defer absorbDiscard()
		t.leave = leave
		t.Call(abi.OpFinish, uint64(function(t, argument)))
	})
	m.tasks[context] = t
	return t
}
