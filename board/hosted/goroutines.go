package hosted

import (
	"sync"
	"sync/atomic"

	"github.com/concurrent-c/backplane/internal/abi"
)

// goroutines is what a Go program's goroutines have for the kernel.
type goroutines struct {
	mu       sync.Mutex
	notified []abi.TaskID

	runs       atomic.Uint64 // how often a task has gone on from the kernel
	stuckAfter atomic.Uint64 // one more than that was when the goroutines were found stuck
}

// Notify interrupts the kernel, with news for a task. Any goroutine may call it.
func (c *CPU) Notify(task abi.TaskID) {
	c.mu.Lock()
	c.notified = append(c.notified, task)
	c.mu.Unlock()
	c.raise(&c.ipi)
}

func (c *CPU) Notified() (task abi.TaskID) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.notified) != 0 {
		task, c.notified = c.notified[0], c.notified[1:]
	}
	return task
}

func (c *CPU) SleepUnlessStuck() bool {
	stuck := func() bool { return c.stuckAfter.Load() == c.runs.Load()+1 }
	c.await(func() bool { return c.pending() || stuck() })
	return stuck()
}

// NoteRun says that a task goes on from the kernel, and so may wake a goroutine.
func (c *CPU) NoteRun() { c.runs.Add(1) }

// Runs counts the calls of NoteRun.
func (c *CPU) Runs() uint64 { return c.runs.Load() }

// DeclareStuck says that no goroutine can run, for as long as Runs has a value.
func (c *CPU) DeclareStuck(runs uint64) {
	c.stuckAfter.Store(runs + 1)
	notify(c.signal)
}

// In a goroutine's stack, these functions show that it is a sleeping kernel, or the one that waits for the node's doorbell.
const (
	SleepFunction    = "github.com/concurrent-c/backplane/board/hosted.(*CPU).await"
	DoorbellFunction = "github.com/concurrent-c/backplane/board/hosted.(*Machine).hearNode"
)

// NotePlace and Callers do nothing: a task notes its own place, and there is no trace.

func (*CPU) NotePlace()                  {}
func (*CPU) Callers(abi.Addr, []uintptr) {}
