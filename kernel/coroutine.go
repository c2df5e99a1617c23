package kernel

import (
	"github.com/concurrent-c/backplane/board"
	"github.com/concurrent-c/backplane/internal/abi"
)

// A Go program's tasks are coroutines. Switching between two is dear, so the
// kernel has none of its own: its loop is turned inside out, and each task runs
// a turn of it. Such a task is switched only at a kernel call, or by Preempt.

// First waits for this SBC's first task.
func (k *Kernel) First() *abi.Task {
	k.boot()
	return k.pick()
}

// Switch serves the call in t's Context, and waits for the next task to run. It takes and releases the locks.
func (k *Kernel) Switch(t *abi.Task) *abi.Task {
	for why := board.Call; ; why = board.Interrupt {
		if t = k.turn(t, why); !k.cpu.Interrupted() {
			return t
		}
	}
}

// Preempt is Switch for an interrupt. It leaves t's Context alone.
func (k *Kernel) Preempt(t *abi.Task) *abi.Task {
	for {
		k.lockOwn()
		if t = k.attend(t, board.Interrupt); !k.cpu.Interrupted() {
			return t
		}
	}
}

// Slices counts the time slices that have ended while this SBC was awake.
func (k *Kernel) Slices() uint64 { return k.slices }

// Exit takes every lock and ends the program, for a goroutine that need not be a task.
func (k *Kernel) Exit(status int64) {
	k.lockOwn()
	k.relockEverySBC()
	k.exit(k.task(k.me.Current), status)
}

// unwind has an aborted Go task end itself, for only it can unwind its stack. Its
// wait is cut short, and from then on it is left alone to run its deferred calls,
// unless the program ends while one of those waits. The count tells it of that.
func (k *Kernel) unwind(t *abi.Task) {
	k.local(t).AbortPending++
	if t.State != abi.Ready {
		k.wake(t, ok)
	}
}

// terminateGo is a Go program's termination. The servers unwind, and once all have
// gone a fresh main goes on with the program, which may start more tasks.
func (k *Kernel) terminateGo(active uint32) {
	if active == 0 {
		k.startMain(0, 0)
		return
	}
	for id := range k.tables.Used {
		if t := k.task(id + 1); t.State.Active() && !t.IsProxy {
			t.Abort = abi.AbortRequested
			k.unwind(t)
		}
	}
}
