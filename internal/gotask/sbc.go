// Package gotask runs Go functions as kernel tasks. It is to packages tasks,
// locks and smp what the C run-time library is to C programs: it makes kernel
// calls, and holds no rule about blocking.
//
// Its package variables, like all others, belong to one SBC.
package gotask

import (
	"iter"
	"runtime"
	"sync"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/kernel"
)

// sbc is this SBC's scheduler, as its tasks see it.
var sbc struct {
	kernel *kernel.Kernel
	slots  [abi.MaxTasks]*Task
	root   Task   // the goroutine that called Run, or that an SBC other than 0 started on
	wanted *Task  // the task that is running, or that is being switched to
	slices uint64 // that had ended when the goroutines last had a turn
}

// Tasks are coroutines, which can only resume another or yield to the one that
// resumed them. So the running task ends a chain that begins at the root. A task
// in the chain is reached by yielding up to it, any other by resuming it; two
// tasks that take turns need one switch each time.

// switchTo runs next, and returns when it is t's turn again.
func (t *Task) switchTo(next *Task) {
	for sbc.wanted = next; sbc.wanted != t; {
		if other := sbc.wanted; other.inChain {
			t.inChain = false
			t.yield(struct{}{})
		} else {
			other.inChain = true
			if other.resume(); other.exited {
				other.bury()
			}
		}
	}
}

// taskFor returns the task that the kernel has picked, and makes its coroutine if it is new.
func taskFor(slot *abi.Task) *Task {
	if t := sbc.slots[slot.ID%abi.MaxTasks]; t != nil && t.handle == slot.Handle {
		return t
	}
	if slot.ID == abi.MainTask {
		sbc.root.bind(slot)
		slot.Context.X[abi.GoRoutine] = 0
		return &sbc.root
	}
	return newTask(slot, func(t *Task) int64 { return launch(t, abi.Addr(abi.Args[abi.EntryArgs](&slot.Context).Argument)) })
}

func newTask(slot *abi.Task, body func(*Task) int64) *Task {
	t := &Task{}
	t.bind(slot)
	t.resume, t.stop = iter.Pull(func(yield func(struct{}) bool) {
		pin(true)
		t.yield = yield
		t.live(body)
	})
	return t
}

func (t *Task) bind(slot *abi.Task) {
	t.slot, t.handle, t.self, t.unwinds = slot, slot.Handle, t, 0
	t.local, t.running = (*abi.Local)(cpu().At(slot.Local)), &sbc.wanted
	sbc.slots[slot.ID] = t
}

// bury lets go of a coroutine that ended by runtime.Goexit. That spreads to
// whoever resumes it last, so a goroutine is made for the purpose.
func (t *Task) bury() {
	t.exited = false
	go t.stop()
}

// start makes this SBC's kernel, once.
var start = sync.OnceFunc(func() {
	sbc.kernel = theKernel()
	sbc.kernel.UseHeap(kernelHeap{})
	sbc.root.inChain = true
	defer enterTasks()()
	first := taskFor(sbc.kernel.First())
	sbc.root.switchTo(first) // for good, on any SBC but the one that runs main
	sbc.root.noteGoroutine()
})

var running sync.Mutex

// Run runs main as the first task, and returns when the program has terminated.
func Run(main func(*Task)) {
	checkRun()
	if !running.TryLock() {
		if inTask() {
			panic("backplane: tasks.Run was called from a task, and would wait for itself")
		}
		running.Lock()
	}
	defer running.Unlock()
	start()
	defer enterTasks()()

	// The root has been main since the last Run. It lends that slot to a
	// coroutine, and gets the fresh one that the kernel starts at the end.
	returned, root := false, &sbc.root
	t := newTask(root.slot, func(t *Task) int64 {
		main(t)
		returned = true
		return 0
	})
	root.switchTo(t)
	root.noteGoroutine()
	collectUnjoined(root)
	if !returned && t.unwinds == 0 {
		runtime.Goexit() // as main did, by testing's FailNow for one
	}
}

// SBC returns this SBC's number, and how many there are, through all machines.
func SBC() (id, count int) { return theKernel().SBCs() }
