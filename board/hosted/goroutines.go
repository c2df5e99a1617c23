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

	watching atomic.Bool // the kernel is in SleepUnlessStuck
	stuck    atomic.Bool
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
	c.watching.Store(true)
	defer c.watching.Store(false)
	c.await(func() bool { return c.pending() || c.stuck.Load() })
	return c.stuck.Load()
}

// DeclareStuck says that no other goroutine can ever run again. It reports false if the
// kernel is not there to hear that, because a task keeps the SBC.
func (c *CPU) DeclareStuck() (heard bool) {
	heard = c.watching.Load()
	c.raise(&c.stuck)
	return heard
}

// NotePlace and Callers do nothing: a task notes its own place, and there is no trace.

func (*CPU) NotePlace()                  {}
func (*CPU) Callers(abi.Addr, []uintptr) {}
