//go:build tamago

package gotask

import (
	"runtime/goos"

	"github.com/concurrent-c/backplane/board/virt"
	"github.com/concurrent-c/backplane/internal/abi"
)

// On the board a worker runs only while its stand-in, which the kernel has picked, waits for it.
type handOff struct{ goroutine virt.Worker }

func (t *Task) startWorker(w *worker, body func()) {
	w.goroutine = virt.NewWorker(body)
	t.slot.Context.X[abi.GoRoutine] = w.goroutine.Goroutine()
}

// awaitCall runs w, whenever it is t's turn, until it makes a kernel call.
func (t *Task) awaitCall(w *worker) {
	for {
		if cpu().Interrupted() {
			t.preempt()
			t.attend()
		}
		switch w.goroutine.Run() {
		case goos.Calling:
			return
		case goos.Preempted:
			if cpu().TakeUpset() {
				t.Call(abi.OpYield)
			}
		case goos.Yielded:
			letGoroutinesRun()
		case goos.Blocked:
			// It may wait for a goroutine, which a lower task should not hold up.
			if w.goroutine.Watch(t.handle.ID()); virt.HasRunnable() {
				letGoroutinesRun()
			}
			if !cpu().Interrupted() { // so it has not been notified
				t.Explain(goWait(virt.WaitReason(w.goroutine.Goroutine())), 0, 0)
				t.Call(abi.OpAwaitGoroutine, 0)
				t.Explained()
			}
		}
	}
}

// releaseWorker lets w, which has ended, leave its goroutine.
func (t *Task) releaseWorker(w *worker) {
	t.noteGoroutine()
	for w.answer(); w.goroutine.Run() != goos.Blocked; {
	}
}

func (w *worker) call()   { w.goroutine.Call() }
func (w *worker) answer() { w.goroutine.Answer() }
