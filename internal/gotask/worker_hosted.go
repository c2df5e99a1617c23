//go:build !tamago

package gotask

import (
	"sync/atomic"

	"github.com/concurrent-c/backplane/internal/abi"
)

// In an ordinary process nothing can stop a worker, or tell that it has blocked. So it runs
// beside the tasks as any goroutine does, and its stand-in is ready only while there is a call to make.
type handOff struct {
	calling  atomic.Bool
	answered chan struct{}
}

var worksInGo = Reason{State: "goroutine", Text: "runs or waits in Go, outside the kernel"}

func (t *Task) startWorker(w *worker, body func()) {
	w.answered, t.proxyFor = make(chan struct{}, 1), &w.task.place
	go body()
}

// awaitCall returns when w makes a kernel call.
func (t *Task) awaitCall(w *worker) {
	for !w.calling.Load() {
		t.Explain(&worksInGo, 0, 0)
		t.Call(abi.OpAwaitGoroutine, 0)
		t.Explained()
	}
}

// releaseWorker lets w, which has ended, leave its goroutine.
func (t *Task) releaseWorker(w *worker) { w.answer() }

func (w *worker) call() {
	w.calling.Store(true)
	cpu().Notify(w.task.handle.ID())
	<-w.answered
}

func (w *worker) answer() {
	w.calling.Store(false)
	w.answered <- struct{}{}
}
