package control

import (
	"context"
	"slices"
	"time"

	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/abi"
)

// goalPoll is how often a run checks whether the task of its goal has finished.
const goalPoll = 10 * time.Millisecond

// A run is the machine's time from one stop to the next.
type run struct {
	work   func(context.Context) Event // stops the machine when its context ends, and can be begun again
	cancel context.CancelFunc
	done   chan struct{}
	event  Event // once done

	// Target.mu guards these.
	paused   bool          // Pause has stopped it, and it is about to be begun again
	replaced chan struct{} // closed when it is no longer the latest
}

// setRun makes r the latest run. The caller holds t.mu.
func (t *Target) setRun(r *run) {
	if t.run != nil {
		close(t.run.replaced)
	}
	t.run, r.replaced = r, make(chan struct{})
}

func finished(event Event) *run {
	r := &run{cancel: func() {}, done: make(chan struct{}), event: event}
	close(r.done)
	return r
}

func (t *Target) begin(work func(context.Context) Event) {
	ctx, cancel := context.WithCancel(t.life)
	r := &run{work: work, cancel: cancel, done: make(chan struct{})}
	t.setRun(r)
	go func() {
		defer close(r.done)
		defer cancel()
		r.event = work(ctx)
	}()
}

func (r *run) active() bool {
	select {
	case <-r.done:
		return false
	default:
		return true
	}
}

func (r *run) stop() Event {
	r.cancel()
	<-r.done
	return r.event
}

// A goal is met when a task reaches one of some addresses, or finishes.
type goal struct {
	task  abi.Handle
	addrs []abi.Addr
	alone bool // other tasks pass the breakpoints
}

func (t *Target) hasFinished(h abi.Handle) bool {
	task := &t.tables.Tasks[h.ID()]
	return task.Handle != h || !task.State.Active()
}

// proceed lets the held machine run until something stops it, and holds it again.
func (t *Target) proceed(ctx context.Context, g goal) Event {
	t.syncBreakpoints(g)
	t.tables.Outcome.End.CompareAndSwap(abi.Deadlocked, abi.Running) // the kernel will look again
	t.setHoldAndRun(0, !t.lockstep() || t.atBreakpoint == nil)

	serving, stopServing := context.WithCancel(ctx)
	defer stopServing()
	var ending machine.Ending
	served := make(chan struct{})
	go func() {
		defer close(served)
		ending = t.machine.Serve(serving)
	}()
	event := t.watch(g, served)
	if t.stub.Err() != nil { // let Serve say what became of QEMU
		defer time.AfterFunc(time.Second, stopServing).Stop()
	} else {
		stopServing()
	}
	if <-served; ending.Err != nil || ending.Kind == machine.PipeClosed {
		return t.end(ending)
	}
	return t.holdMachine(event)
}

// watch returns with QEMU paused, once there is a stop to report or served is closed.
func (t *Target) watch(g goal, served <-chan struct{}) Event {
	poll := time.NewTicker(goalPoll)
	defer poll.Stop()
	for t.stub.Err() == nil {
		select {
		case sbc := <-t.stub.Stops():
			if event, report := t.checkBreakpoint(sbc, g); report {
				return event
			}
			t.stub.Run()
		case <-poll.C:
			if g.task != 0 && t.hasFinished(g.task) {
				t.stub.Pause()
				return Event{Kind: Stepped, Task: g.task.ID()}
			}
		case <-served:
			if t.stub.Pause(); t.lockstep() { // it may have stopped by itself just then
				if event, report := t.checkBreakpoint(t.turnHolder(), g); report {
					return event
				}
			}
			return Event{Kind: Stopped}
		}
	}
	return Event{}
}

// checkBreakpoint decides whether an SBC's stop at a breakpoint is to be reported, and steps
// the SBC past it if not. Any other SBC that is at a breakpoint will stop again when it next runs.
func (t *Target) checkBreakpoint(sbc int, g goal) (event Event, report bool) {
	pc := abi.Addr(t.stub.PC(sbc))
	if !t.inserted[pc] {
		return event, false
	}
	if t.program.Go {
		return t.goBreakpointEvent(sbc, pc), true
	}
	if t.lockstep() && t.timerIsDue(sbc) {
		t.stepPastBreakpoint(sbc)
		return event, false
	}
	id := t.tables.SBCs[sbc%abi.MaxSBCs].Current % abi.MaxTasks
	h := t.tables.Tasks[id].Handle
	at, seen := t.reported[h]
	seen = seen && at == pc
	switch b := t.breakpointAt(pc); {
	case b != 0 && !seen && (h == g.task || !g.alone):
		return Event{Kind: AtBreakpoint, Task: id, Breakpoint: b}, true
	case h == g.task && slices.Contains(g.addrs, pc):
		return Event{Kind: Stepped, Task: id}, true
	}
	if delete(t.reported, h); t.lockstep() {
		t.stepPastBreakpoint(sbc)
	} else {
		t.stub.Step(sbc)
	}
	return event, false
}

// end stops the machine for good. Its memory stays.
func (t *Target) end(ending machine.Ending) Event {
	t.over = true
	event := Event{Kind: Ended, Ending: t.machine.Finish(t.patience, ending)}
	if ending.Kind == machine.Faulted {
		event.Task = t.tables.Outcome.Task % abi.MaxTasks
	}
	return event
}

func (t *Target) fail(err error) Event { return t.end(machine.Ending{Kind: machine.Failed, Err: err}) }
