package machine

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"github.com/concurrent-c/backplane/internal/snapshot/ending"
)

// untimed is the key under which a context with a time limit keeps the one without.
type untimed struct{}

// WithTimeout gives Wait a time limit; 0 is none.
func WithTimeout(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	if limit == 0 {
		return context.WithCancel(ctx)
	}
	ctx = context.WithValue(ctx, untimed{}, ctx)
	return context.WithTimeoutCause(ctx, limit, ending.TimeoutError(limit))
}

// CutShort is the ending of a run whose context is done.
func CutShort(ctx context.Context) Ending {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return Ending{Kind: TimedOut, Err: context.Cause(ctx)}
	}
	return Ending{Kind: Interrupted}
}

// Wait serves the program until it ends or ctx does, stops the machine, and
// delivers the rest of the output. Memory stays open to inspection.
func (m *Machine) Wait(ctx context.Context) Ending {
	var noticing sync.WaitGroup
	running, stopNoticing := context.WithCancel(ctx)
	if m.terminal != nil {
		noticing.Go(func() { m.noticeCycles(running) })
	}
	defer noticing.Wait()
	ending := m.serveWatched(ctx)
	stopNoticing()
	if ending.Kind == TimedOut || ending.Kind == Interrupted && (m.terminal != nil || m.link != nil) { // the user or the node may want a snapshot
		m.saveRegisters()
	}
	return m.Finish(ctx, ending)
}

// Sync delivers the output so far, that on the serial line too, unless ctx ends first.
func (m *Machine) Sync(ctx context.Context) {
	m.server.Sync(ctx)
	m.devices.sync(ctx)
}

// Finish is the second half of Wait: it stops the machine for good.
func (m *Machine) Finish(ctx context.Context, ending Ending) Ending {
	m.qemu.Kill()
	m.Memory.Refresh()
	if err := m.deliver(ctx, ending); err != nil && ending.Kind == Exited {
		return FailedBy(err)
	}
	if hasOwnKernel(m.program) { // another release's kernel keeps to other rules
		ending = ending.Audited(m.Memory.Tables())
	}
	if ending.Kind == Deadlocked && m.deadlockHidesPanic() || ending.Kind == Exited && m.hasLeaked() {
		return Ending{Kind: Faulted}
	}
	return ending
}

// deliver passes the rest of the output on. The time limit is the program's: once
// that has ended within it, the reader may take as long as it likes.
func (m *Machine) deliver(ctx context.Context, ending Ending) error {
	if outer, ok := ctx.Value(untimed{}).(context.Context); ok && ending.Kind != TimedOut {
		ctx = outer
	}
	return cmp.Or(m.server.Flush(ctx), m.devices.finish())
}

// Serve is the first half of Wait: it serves the program until it ends or ctx does.
func (m *Machine) Serve(ctx context.Context) Ending {
	m.server.Serve() // a debugger may continue from a cycle of waits, whose doorbell was also that of a request
	for {
		select {
		case <-m.qemu.Doorbell():
			if ending, over := m.Outcome(); over {
				return ending
			}
			if m.link != nil {
				m.link.Doorbell()
			}
			m.server.Serve()
		case err := <-m.server.Failed():
			return FailedBy(err)
		case err := <-m.devices.failed:
			return FailedBy(err)
		case <-m.qemu.Ended():
			if m.Memory.Refresh(); m.Memory.Tables().Used == 0 {
				return Ending{Kind: NotStarted, Err: m.qemu.Err()}
			}
			return FailedBy(m.qemu.Err())
		case <-ctx.Done():
			return CutShort(ctx)
		}
	}
}
