package control

import (
	"context"
	"slices"
	"time"

	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
)

// goalPoll is how often a run checks whether the task of its goal has finished.
const goalPoll = 10 * time.Millisecond

// work runs the machine, and stops it when its context ends. It can then be begun again.
type work func(context.Context) Event

// A run is the machine's time from one stop to the next.
type run struct {
	work   work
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

func (t *Target) begin(work work) {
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
	task   process
	addrs  []abi.Addr
	backs  []debuginfo.Point // it is also met at these, but not by a deeper call
	alone  bool              // other tasks pass the breakpoints and watchpoints
	seeded bool              // a seeded schedule is to be kept
}

func (g goal) met(how holdKind) Event {
	if !g.seeded {
		how = byIPI
	}
	return Event{Kind: Stepped, Task: g.task.id, how: how}
}

// isMetOn reports whether a goal is met by its task, which a paused hart is running.
func (t *Target) isMetOn(sbc int, pc abi.Addr, g goal) bool {
	return slices.Contains(g.addrs, pc) || slices.ContainsFunc(g.backs, func(back debuginfo.Point) bool {
		return pc == back.PC && t.inWindow(g.task.id, *t.hartContext(sbc, false)).X[abi.SP] >= back.SP
	})
}

// proceed lets the held machine run until something stops it, and holds it again.
func (t *Target) proceed(ctx context.Context, g goal) Event {
	for len(t.lateWrites) != 0 && !g.alone {
		event := t.lateWrites[0]
		t.lateWrites = t.lateWrites[1:]
		if slices.ContainsFunc(t.breakpoints, func(b Breakpoint) bool { return b.ID == event.Breakpoint }) {
			return t.show(event)
		}
	}
	t.syncBreakpoints(g)
	wake := !t.simulated()
	if t.program.Go {
		if event, report := t.leaveBreakpoints(); report {
			return t.holdMachine(event)
		}
		// In lockstep an IPI would change the schedule, and only a kill needs one. Nor does anything else end a deadlock.
		if wake = !t.lockstep() || t.tables.Debug.Hold.Load() != 0; t.lockstep() && t.tables.Outcome.End.Load() == abi.Deadlocked {
			return t.holdMachine(Event{Kind: Stopped})
		}
	}
	t.tables.Outcome.End.CompareAndSwap(abi.Deadlocked, abi.Running) // the kernel will look again
	t.setHoldAndRun(0, wake)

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
	if t.program.Go {
		event = t.pauseOutsideKernel(event, g)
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
			t.forgetHits()
			if event, report := t.checkStop(sbc, g); report {
				return event
			}
			t.stub.Run()
		case <-poll.C:
			if t.Memory().Refresh(); g.task.id != 0 && t.hasFinished(g.task) {
				return t.pauseFor(g.met(afterTurn), g)
			}
		case <-served:
			return t.pauseFor(Event{Kind: Stopped}, g)
		}
	}
	return Event{}
}

// pauseFor pauses QEMU and returns event, unless a machine in lockstep has just then stopped by itself.
func (t *Target) pauseFor(event Event, g goal) Event {
	t.stub.Pause()
	if t.forgetHits(); t.lockstep() {
		if own, report := t.checkStop(t.turnHolder(), g); report {
			return own
		}
	}
	return event
}

// checkStop decides whether an SBC's stop at a breakpoint or a watchpoint is to be reported. It steps the
// SBC past a breakpoint that is not, and past any store. Any other SBC that is at one will stop again when it next runs.
func (t *Target) checkStop(sbc int, g goal) (event Event, report bool) {
	pc, pending := abi.Addr(t.stub.PC(sbc)), t.storeOn(sbc)
	if !t.inserted[pc] && pending == nil {
		return event, false
	}
	if t.lockstep() && t.timerIsDue(sbc) {
		t.correctClock(sbc, false)
		return event, false
	}
	p := t.runningOn(sbc)
	heeded := p == g.task || !g.alone
	if at, seen := t.reported[p.handle]; heeded && !(seen && at == pc) {
		if event, report = t.reached(p.id, sbc, pc, func() *abi.Context { return t.hartContext(sbc, true) }); report {
			return t.arrive(sbc, event), true
		}
	}
	if p == g.task && t.isMetOn(sbc, pc, g) {
		return t.arrive(sbc, g.met(atInstruction)), true
	}
	if delete(t.reported, p.handle); !heeded {
		pending = nil
	}
	return t.pass(sbc, pending)
}

// pass has a paused hart run its next instruction, and decides whether the store that this makes, if any, is to be reported.
func (t *Target) pass(sbc int, pending *pendingStore) (event Event, report bool) {
	if t.lockstep() {
		t.correctClock(sbc, true)
	} else {
		t.stepHart(sbc)
	}
	if pending != nil {
		event, report = t.writtenOn(sbc, pending)
	}
	t.followStacks()
	return event, report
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
