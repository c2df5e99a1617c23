package gotask

import (
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Await runs f in a goroutine, and has t sleep until it has returned.
func (t *Task) Await(f func()) {
	const longestPause = 10 * time.Millisecond
	args, done := Args[abi.ValueArgs](t), make(chan struct{})
	t.awaits, t.self = true, nil
	defer func() { t.awaits, t.self = false, t }()
	go func() {
		defer close(done)
		f()
	}()
	for pause := 50 * time.Microsecond; ; pause = min(2*pause, longestPause) {
		args.Value = int64(pause)
		t.CallKernel(abi.OpSleep)
		select {
		case <-done:
			return
		default:
		}
	}
}
