package tasks

import (
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/gotask"
)

// panicNoticeDelay is how long a master may hold a panic up in silence.
const panicNoticeDelay = time.Second

// leavePanicking runs leave, a master's wait for its dependents, during a panic.
// The panic may yet be recovered, so the wait is not cut short. But it may never
// end, so another task prints the panic if the wait is long.
func (t *Task) leavePanicking(value any, leave func()) {
	inner, p := t.inner(), gotask.NewPanic(value)
	const remark = " [delayed until the dependents of a master have ended]"
	var notifier Job[None]
	defer func() {
		inner.Give(abi.OpAbort, uint64(notifier.handle))
		inner.Detach(notifier.handle)
	}()
	start := func() {
		var err error
		notifier, err = Spawn(t, func(t *Task, _ None) None {
			t.Sleep(panicNoticeDelay)
			p.Print(remark)
			return None{}
		}, None{}, Priority(abi.MaxPriority))
		if err != nil {
			p.Print(remark)
		}
	}
	inner.Delay(p, func() {
		defer leave() // even if t is aborted just now
		inner.WithAbortDeferred(start)
	})
}
