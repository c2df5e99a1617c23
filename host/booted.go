package host

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/probe"
)

// batch is a machine of the virt board that runs by itself. It is a machine.Booted.
type batch struct {
	*machine.Machine
	timeout time.Duration
	probe   probe.Probe
}

func (m batch) Wait(ctx context.Context) machine.Ending {
	ctx, cancel := machine.WithTimeout(ctx, m.timeout)
	defer cancel()
	ending := m.Machine.Wait(ctx)
	if m.probe.Ended != nil {
		m.probe.Ended(m.Memory.Tables(), m.Memory.File)
	}
	return ending
}

// controlled is a machine of the virt board that can be stopped. It is a machine.Booted.
type controlled struct {
	*control.Target
	timeout time.Duration
}

func (m controlled) Wait(ctx context.Context) machine.Ending {
	ctx, cancel := machine.WithTimeout(ctx, m.timeout)
	defer cancel()
	// End is called apart, because any other method may be held up by a stop whose output nobody reads.
	defer context.AfterFunc(ctx, func() { m.End(machine.CutShort(ctx)) })()
	event, _ := m.WaitUntilOver(context.Background())
	return event.Ending
}

// A relay is the context of a run, which begins before any call of Wait. It ends as the first context
// that is given to end has ended. Unlike a cancelled context, it can thus say that a deadline has passed.
type relay struct {
	done  chan struct{}
	first atomic.Pointer[context.Context]
}

func newRelay() *relay { return &relay{done: make(chan struct{})} }

// end takes a context that is done.
func (r *relay) end(ctx context.Context) {
	if r.first.CompareAndSwap(nil, &ctx) {
		close(r.done)
	}
}

// source is the context that r stands for now.
func (r *relay) source() context.Context {
	select {
	case <-r.done:
		return *r.first.Load()
	default:
		return context.Background()
	}
}

func (*relay) Deadline() (time.Time, bool) { return time.Time{}, false }
func (r *relay) Done() <-chan struct{}     { return r.done }
func (r *relay) Err() error                { return r.source().Err() }
func (r *relay) Value(key any) any         { return r.source().Value(key) } // for context.Cause
