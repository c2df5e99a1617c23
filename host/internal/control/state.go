package control

import (
	"context"

	"github.com/concurrent-c/backplane/host/internal/machine"
)

// Running reports whether the machine is running.
func (t *Target) Running() bool {
	_, stopped := t.Latest()
	return !stopped
}

// Latest returns the latest stop, unless the machine is running.
func (t *Target) Latest() (event Event, stopped bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.run.active() {
		return Event{}, false
	}
	return t.run.event, true
}

// Over reports whether the machine has stopped for good.
func (t *Target) Over() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return !t.run.active() && t.over
}

// Continue lets the machine run, if it does not already, and serves its I/O in the background.
func (t *Target) Continue() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.run.active() {
		return nil
	}
	if t.over {
		return ErrEnded
	}
	t.begin(func(ctx context.Context) Event { return t.proceed(ctx, goal{}) })
	return nil
}

// Stop stops the machine. If it had stopped already, the event says why.
func (t *Target) Stop() (Event, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	event := t.run.stop()
	if t.run.paused { // it is to stay stopped
		t.setRun(finished(event))
	}
	return event, nil
}

// Pause stops a running machine for a moment, and returns the way to let it go on
// with what it was doing. Wait does not take that for a stop.
func (t *Target) Pause() (resume func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	r := t.run
	if !r.active() || r.stop().Kind != Stopped {
		return func() {}
	}
	r.paused = true
	return func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		if t.run == r && !t.over {
			t.begin(r.work)
		}
	}
}

// End stops the machine for good, and returns the last event. That has the given
// ending, unless the program has ended or deadlocked by itself. Its memory stays.
func (t *Target) End(ending machine.Ending) Event {
	t.hurry()
	t.mu.Lock()
	defer t.mu.Unlock()
	if event := t.run.stop(); !t.over {
		if event.Kind == Ended {
			ending = event.Ending
		}
		t.tables.Debug.Attached = false // no kill can end a deadlock any more
		t.setRun(finished(t.end(ending)))
	}
	return t.run.event
}

// Wait returns the latest stop, once the machine is stopped. If ctx ends first, the machine runs on.
func (t *Target) Wait(ctx context.Context) (Event, error) {
	return t.waitUntil(ctx, func(Event) bool { return true })
}

// WaitForEnd is Wait, but passes over every stop that is neither the program's end nor a deadlock.
func (t *Target) WaitForEnd(ctx context.Context) (Event, error) {
	return t.waitUntil(ctx, func(e Event) bool { return e.Kind == Ended })
}

// WaitUntilOver is WaitForEnd, but passes over a deadlock too, until End is called.
func (t *Target) WaitUntilOver(ctx context.Context) (Event, error) {
	return t.waitUntil(ctx, func(Event) bool { return t.over })
}

// waitUntil waits for a stop that is wanted. It calls wanted with t.mu held.
func (t *Target) waitUntil(ctx context.Context, wanted func(Event) bool) (Event, error) {
	for {
		t.mu.Lock()
		r := t.run
		change := r.done // after which whileStopped may begin another run
		if !r.active() {
			if change = r.replaced; !r.paused && wanted(r.event) {
				t.mu.Unlock()
				return r.event, nil
			}
		}
		t.mu.Unlock()
		select {
		case <-change:
		case <-ctx.Done():
			return Event{}, context.Cause(ctx)
		}
	}
}

// whileStopped runs f with the machine stopped, and lets it go on if it was running. It holds t.mu meanwhile.
func (t *Target) whileStopped(f func() error) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	r := t.run
	wasGoing := r.active()
	r.stop()
	err := f()
	if wasGoing && r.event.Kind == Stopped && !t.over {
		t.begin(r.work)
	}
	return err
}
