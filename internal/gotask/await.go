package gotask

import (
	"sync/atomic"

	"github.com/concurrent-c/backplane/internal/abi"
)

var awaitsFunction = Reason{State: "goroutine", Text: "waits for the function that it gave to Await"}

// Await runs f in a goroutine, and has t wait until it has returned.
func (t *Task) Await(f func()) {
	args, id, done := Args[abi.ValueArgs](t), t.handle.ID(), new(atomic.Bool)
	t.Explain(&awaitsFunction, 0, 0)
	t.awaits, t.self = true, nil
	defer func() {
		t.awaits, t.self = false, t
		t.Explained()
	}()
	go func() {
		defer cpu().Notify(id)
		defer done.Store(true)
		f()
	}()
	if t.worker != nil {
		t.worker.awaited = done
	}
	// The kernel takes a notice only after it has served a call, so none can fall between the test and the wait.
	for again := true; again; again = !done.Load() {
		args.Value = 0
		t.CallKernel(abi.OpAwaitGoroutine)
	}
}
