package control

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/concurrent-c/backplane/host/internal/value"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
)

// A Return is the end of a function that Finish has waited for.
type Return struct {
	Function string
	Type     string // "" if it returns no value, or if the value cannot be had
	Value    value.Shown
	Unknown  error // why the value cannot be had
}

// Next is Step, but passes over the calls of the user's functions too. It keeps a seeded schedule,
// in which the other processes run whenever it is their turn.
func (t *Target) Next(ctx context.Context, id abi.TaskID) (Event, error) {
	return t.stepping(ctx, id, func(p process) (work, error) {
		if made := t.pastWrite(id); made != nil {
			return made, nil
		}
		if from, ok := t.shownCall(id); ok {
			return t.leaveLine(p, from), nil
		}
		return t.planStep(p) // it has not begun, or has left its function
	})
}

// Finish runs the machine until a process returns from the innermost of the user's functions that it is in.
// From one that was inlined, it goes on to the caller's next line. It keeps a seeded schedule.
func (t *Target) Finish(ctx context.Context, id abi.TaskID) (Event, error) {
	return t.stepping(ctx, id, func(p process) (work, error) {
		call, ok := t.shownCall(id)
		if !ok {
			return nil, fmt.Errorf("process %d is in no function of the program's own", id)
		}
		depth := len(call.Frames) - 1
		function := call.Frames[depth].Function
		var leave work
		switch {
		case depth != 0:
			call.Frames = call.Frames[:depth]
			leave = t.leaveLine(p, call)
		case call.Return.PC == 0:
			return nil, fmt.Errorf("the caller of %s cannot be found", function)
		default:
			t.markReported(id)
			g := goal{task: p, backs: t.returnsFrom(id, call.Return), seeded: true}
			leave = func(ctx context.Context) Event { return t.proceed(ctx, g) }
		}
		return func(ctx context.Context) Event {
			event := leave(ctx)
			if event.Kind != Stepped || t.hasFinished(p) {
				return event
			}
			if event.Return = (&Return{Function: function}); depth != 0 {
				event.Return.Unknown = errors.New("the function was inlined")
			} else if t.pc(id) != call.Return.PC {
				event.Return.Unknown = errors.New("a panic has left the function")
			} else if v, err := t.info.Result(call, t.heldContext(id), t.Memory().Words(t.sbcOf(id))); v != nil {
				event.Return.Type, event.Return.Value = v.Type().Name, value.Scope{Core: t.view(id), SBC: t.sbcOf(id)}.Show(value.Of(*v))
			} else {
				event.Return.Unknown = err
			}
			return event
		}, nil
	})
}

// userCall returns the innermost call of the user's own that a held task is in, and that want accepts.
func (t *Target) userCall(id abi.TaskID, want func(debuginfo.Call) bool) (debuginfo.Call, bool) {
	for call := range t.calls(id) {
		if len(call.Frames) != 0 && want(call) {
			return call, true
		}
	}
	return debuginfo.Call{}, false
}

func anyCall(debuginfo.Call) bool { return true }

// shownCall returns the call that a task is in. If the latest stop has shown the task
// on a line that begins with an inlined call, the task has yet to enter that. The caller holds t.mu.
func (t *Target) shownCall(id abi.TaskID) (debuginfo.Call, bool) {
	call, ok := t.userCall(id, anyCall)
	if event := t.run.event; event.Kind == Stepped && event.Task == id && event.At != nil {
		if i := slices.Index(call.Frames, *event.At); i >= 0 {
			call.Frames = call.Frames[:i+1]
		}
	}
	return call, ok
}

// leaveLine takes a task from its line in a call to the start of another line, in that call or in an outer one.
func (t *Target) leaveLine(p process, from debuginfo.Call) work {
	id, steps := p.id, 0
	// A function that was entered by a tail call has the same top, but is a callee all the same.
	notCallee := func(c debuginfo.Call) bool {
		return c.Top > from.Top || c.Top == from.Top && c.Function == from.Function
	}
	return func(ctx context.Context) Event {
		for ; ctx.Err() == nil; steps++ {
			here, ok := t.userCall(id, notCallee)
			inCall := ok && here.Resume.PC == 0
			if inCall && steps != 0 && t.heldContext(id).Trapped != 0 {
				_, atStatement := t.info.Statement(t.pc(id))
				if at := newLine(from, here); atStatement && at != nil {
					return Event{Kind: Stepped, Task: id, At: at}
				} else if here.Top != from.Top { // it has returned into the middle of a line
					from = here
				}
			}
			var event Event
			if inCall && !t.lockstep() && steps <= loneSteps {
				event = t.instruction(ctx, p, false)
			} else {
				// The body of a Go loop over a function is a function too, but to the user it is a part of this one.
				bodies := t.info.GoLoopBodies(here)
				g, back := goal{task: p, addrs: bodies, seeded: true}, here.Resume
				if inCall {
					g.addrs, back = append(t.lineExits(id, from, here), bodies...), here.Return
				}
				g.backs = t.returnsFrom(id, back)
				t.markReported(id)
				if event = t.proceed(ctx, g); event.Kind == Stepped && slices.Contains(bodies, t.pc(id)) {
					return event
				}
			}
			if event.Kind != Stepped || t.hasFinished(p) {
				steps++ // the task may have moved, and this work may be begun again
				return event
			}
		}
		return Event{Kind: Stopped}
	}
}

// lineExits returns where a task in a call may next be off the line that from was on.
func (t *Target) lineExits(id abi.TaskID, from, here debuginfo.Call) []abi.Addr {
	if here.Top == from.Top {
		here.Frames = from.Frames
	}
	addrs, pc := t.info.OtherLines(here), t.pc(id)
	if t.heldContext(id).Trapped != 0 { // it is there already; after a kernel call it has yet to come to its pc
		addrs = slices.DeleteFunc(addrs, func(addr abi.Addr) bool { return addr == pc })
	}
	return t.firstReached(pc, addrs)
}

// newLine returns the outermost of here's frames that is not on the line that from was on.
// It returns nil if here is still on that line, or in a function that was inlined there.
func newLine(from, here debuginfo.Call) *debuginfo.Frame {
	innermost := &here.Frames[len(here.Frames)-1]
	if here.Top != from.Top {
		return innermost
	}
	for i, f := range from.Frames {
		if i == len(here.Frames) {
			return innermost
		} else if !f.SameLine(here.Frames[i]) {
			return &here.Frames[i]
		}
	}
	return nil
}
