package control

import (
	"bytes"
	"context"
	"errors"
	"math/bits"
	"slices"
	"time"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/abi"
)

const (
	holdPoll = 100 * time.Microsecond
	goalPoll = 10 * time.Millisecond

	// holdPatience is how long the SBCs may take to reach a hold. Only a damaged kernel needs it all.
	holdPatience = 20 * time.Second
)

// A run is the machine's time from one stop to the next.
type run struct {
	work   func(context.Context) Event // stops the machine when its context ends, and can be begun again
	cancel context.CancelFunc
	done   chan struct{}
	event  Event // once done
}

func finished(event Event) *run {
	r := &run{cancel: func() {}, done: make(chan struct{}), event: event}
	close(r.done)
	return r
}

func (t *Target) begin(work func(context.Context) Event) {
	ctx, cancel := context.WithCancel(t.life)
	r := &run{work: work, cancel: cancel, done: make(chan struct{})}
	t.run = r
	go func() {
		defer close(r.done)
		defer cancel()
		r.event = work(ctx)
	}()
}

func (r *run) going() bool {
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

func (t *Target) gone(h abi.Handle) bool {
	task := &t.tables.Tasks[h.ID()]
	return task.Handle != h || !task.State.Active()
}

// proceed lets the held machine run until something stops it, and holds it again.
func (t *Target) proceed(ctx context.Context, g goal) Event {
	t.plant(g)
	t.tables.Outcome.End.CompareAndSwap(abi.Deadlocked, abi.Running) // the kernel will look again
	t.command(0, !t.lockstep() || t.standing == nil)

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
	return t.settle(event)
}

// watch returns with QEMU paused, once there is news or served is closed.
func (t *Target) watch(g goal, served <-chan struct{}) Event {
	poll := time.NewTicker(goalPoll)
	defer poll.Stop()
	for t.stub.Err() == nil {
		select {
		case sbc := <-t.stub.Stops():
			if event, news := t.arrival(sbc, g); news {
				return event
			}
			t.stub.Run()
		case <-poll.C:
			if g.task != 0 && t.gone(g.task) {
				t.stub.Pause()
				return Event{Kind: Stepped, Task: g.task.ID()}
			}
		case <-served:
			if t.stub.Pause(); t.lockstep() { // it may have stopped by itself just then
				if event, news := t.arrival(t.holder(), g); news {
					return event
				}
			}
			return Event{Kind: Stopped}
		}
	}
	return Event{}
}

// arrival judges an SBC's stop at a breakpoint, and takes it past one that is no
// news. Any other SBC that stands at a breakpoint will stop again when it next runs.
func (t *Target) arrival(sbc int, g goal) (event Event, news bool) {
	pc := abi.Addr(t.stub.PC(sbc))
	if !t.planted[pc] {
		return event, false
	}
	if t.program.Go {
		return t.goArrival(sbc, pc), true
	}
	if t.lockstep() && t.premature(sbc) {
		t.pass(sbc)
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
		t.pass(sbc)
	} else {
		t.stub.Step(sbc)
	}
	return event, false
}

// command sets Debug.Hold and lets QEMU run. If it rings the SBCs, one in a task
// takes that interrupt before its next instruction.
func (t *Target) command(hold uint32, ring bool) {
	stood := t.lent != nil && t.lockstep()
	t.unpause()
	t.tables.Debug.Hold.Store(hold)
	for sbc := range t.Memory().Boot.SBCs {
		if t.tables.Debug.Held[sbc].Swap(0) != 0 && !(stood && int(sbc) == t.holder()) {
			t.tables.SBCs[sbc].Current = 0
		}
	}
	if ring {
		t.ring()
	}
	t.stub.Run()
}

func (t *Target) ring() {
	t.stub.Write(memmap.IPIBus, bytes.Repeat([]byte{1, 0, 0, 0}, int(t.Memory().Boot.SBCs)))
}

// settle takes a paused machine to a hold. It returns event, unless the program has ended.
func (t *Target) settle(event Event) Event {
	if !t.program.Go {
		if ending := t.holdAll(&event); ending != nil {
			return t.end(*ending)
		}
	} else if event.Kind != AtBreakpoint {
		t.pauseWhole()
	}
	if t.stub.Err() != nil {
		return t.fail(t.stub.Err())
	}
	switch ending, over := t.machine.Outcome(); {
	case ending.Kind == machine.Deadlocked:
		event = Event{Kind: Ended, Ending: ending}
	case over:
		return t.end(ending)
	}
	if t.program.Go {
		t.lend()
	} else { // for those who read the tables, each SBC still runs the task that it would go on with
		for sbc := range t.Memory().Boot.SBCs {
			t.tables.SBCs[sbc].Current = t.tables.SBCs[sbc].Ready
		}
	}
	t.note(event.Task)
	t.machine.Sync(t.life)
	return event
}

// holdAll returns with QEMU paused at a hold, or else with the reason to end.
func (t *Target) holdAll(event *Event) *machine.Ending {
	if t.lockstep() && event.Kind == AtBreakpoint {
		t.stand(event.Task)
		return nil
	}
	gently := t.lockstep() && event.Kind == Stopped && t.tables.Debug.Held[0].Load() == 0
	t.hold++
	t.command(t.hold, !gently)
	for limit := time.Now().Add(holdPatience); !t.still() && t.stub.Err() == nil; {
		select {
		case sbc := <-t.stub.Stops():
			t.stub.PC(sbc) // fails if QEMU has gone
			if gently {
				if arrival, news := t.arrival(sbc, goal{}); news {
					*event = arrival
					return t.holdAll(event)
				}
			}
			t.stub.Run()
		case <-t.life.Done():
			return &machine.Ending{Kind: machine.Interrupted}
		case <-time.After(holdPoll):
			if time.Now().After(limit) {
				return &machine.Ending{Kind: machine.Failed, Err: errors.New("the SBCs do not stop: the program may have overwritten the kernel's memory")}
			}
		}
	}
	t.stub.Pause()
	return nil
}

// still reports whether every SBC has saved its task's registers and waits.
func (t *Target) still() bool {
	sbcs := int(t.Memory().Boot.SBCs)
	switch ending, over := t.machine.Outcome(); {
	case ending.Kind == machine.Panicked, ending.Kind == machine.Failed:
		return true
	case over && ending.Kind != machine.Deadlocked && t.lockstep():
		return true
	case over && ending.Kind != machine.Deadlocked: // one has halted with every lock, and the rest sleep for one or are held
		_, waiting := t.tables.Locks()
		for sbc := range sbcs {
			if t.tables.Debug.Held[sbc].Load() == t.hold {
				waiting |= 1 << sbc
			}
		}
		return bits.OnesCount32(uint32(waiting)) >= sbcs-1
	}
	for sbc := range sbcs {
		if t.tables.Debug.Held[sbc].Load() != t.hold {
			return false
		}
	}
	return true
}

// end stops the machine for good. Its memory stays.
func (t *Target) end(ending machine.Ending) Event {
	t.over = true
	event := Event{Kind: Ended, Ending: t.machine.Conclude(t.life, ending)}
	if ending.Kind == machine.Faulted {
		event.Task = t.tables.Outcome.Task % abi.MaxTasks
	}
	return event
}

func (t *Target) fail(err error) Event { return t.end(machine.Ending{Kind: machine.Failed, Err: err}) }
