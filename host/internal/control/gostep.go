package control

import (
	"context"
	"slices"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
)

// A Go task is stepped on its own hart while it is there. Whenever it is not, or has called
// a library, the whole machine runs until it is back at a breakpoint. Both ways keep a seeded schedule.

// maxOuterCalls bounds the calls whose returns one step looks out for.
const maxOuterCalls = 100

// onHart reports whether a Go task's goroutine is the one that its hart is running.
func (t *Target) onHart(id abi.TaskID) bool {
	g := goroutineOf(t.task(id))
	return g.g != 0 && t.harts[g.sbc].X[abi.GoRoutine] == uint64(g.g)
}

// canStep reports whether a Go task's hart can run that task's next instruction by itself.
// One that was paused in a library may be waiting for an interrupt.
func (t *Target) canStep(id abi.TaskID) bool {
	arrived := slices.Contains(t.atBreakpoint, t.sbcOf(id))
	return t.onHart(id) && t.instructionAt(t.pc(id)) != waitForInterrupt && (arrived || !t.lockstep() && !t.info.Place(t.pc(id)).Library)
}

// goInstruction is instruction for a Go task. One that cannot be stepped is only brought to where it can.
// Growing the stack counts as one instruction, and so does turning a fault into a panic.
func (t *Target) goInstruction(ctx context.Context, p process, alone bool) Event {
	if !t.canStep(p.id) {
		g := t.resumption(p)
		g.alone = alone
		return t.proceed(ctx, g)
	}
	sbc, from := t.sbcOf(p.id), t.pc(p.id)
	t.restoreContexts()
	if event, report := t.leaveBreakpoint(sbc); report {
		return t.holdMachine(event)
	}
	c := t.hartContext(sbc, true)
	next := abi.Addr(c.X[abi.PC])
	switch op := t.instructionAt(from); {
	case callsMorestack(op):
		next = from + 4
	case t.inSwitch(next) && !t.info.Place(from).Library:
		next, _, _ = t.info.Symbol(debuginfo.GoFaultFunction)
	case t.lockstep() && t.timerIsDue(sbc):
	default:
		t.harts[sbc], t.atBreakpoint = *c, append(t.atBreakpoint, sbc)
		t.publishRegisters()
		t.machine.Sync(t.patience)
		return t.afterInstruction(p.id, nil)
	}
	return t.proceed(ctx, goal{task: p, addrs: []abi.Addr{next}, alone: alone})
}

// callsMorestack recognises the call in a function's prologue, by its return address going to t0.
func callsMorestack(op uint32) bool {
	const jal, jalr, t0 = 0x6f, 0x67, 5
	return (op&0x7f == jal || op&0x7f == jalr) && op>>7&31 == t0
}

// resumption is met when a Go task next runs: at its pc or, if it waits in a library, where it returns to the user's code.
func (t *Target) resumption(p process) goal {
	call, inUsers := t.userCall(p.id, anyCall)
	switch pc := t.pc(p.id); {
	case inUsers && call.Resume.PC == 0, t.onHart(p.id) && t.instructionAt(pc) != waitForInterrupt:
		return goal{task: p, addrs: []abi.Addr{pc}}
	case inUsers:
		return goal{task: p, backs: t.returnsFrom(p.id, call.Resume)}
	}
	return goal{task: p, addrs: []abi.Addr{t.entry(p.id)}}
}

// entry returns the user's function with which a Go task begins.
func (t *Target) entry(id abi.TaskID) abi.Addr {
	if id == abi.MainTask {
		main, _, _ := t.info.Symbol("main.main")
		return main
	}
	return t.task(id).Function
}

// advanceGo is advance for a Go task. A library is passed over, but not the function literals
// that the user's function has given it, such as the body of an accept.
func (t *Target) advanceGo(ctx context.Context, p process, looping bool) Event {
	call, inUsers := t.userCall(p.id, anyCall)
	inCall := inUsers && call.Resume.PC == 0
	g := goal{task: p}
	switch {
	case !looping && (inCall || t.canStep(p.id) && t.info.InGoWrapper(t.pc(p.id))):
		return t.goInstruction(ctx, p, false)
	case inCall:
		g.addrs, g.backs = t.lineExits(p.id, call, call), t.returnsFrom(p.id, call.Return)
	case inUsers:
		g.addrs, g.backs = t.info.GoLiterals(call), t.returnsFrom(p.id, call.Resume)
	default:
		g.addrs = []abi.Addr{t.entry(p.id)}
	}
	return t.proceed(ctx, g)
}

// returnsFrom returns a point that a task will return to. For a Go task it adds those
// in the user's functions further out, since a panic that is recovered passes over the first.
func (t *Target) returnsFrom(id abi.TaskID, first debuginfo.Point) (points []debuginfo.Point) {
	if first.PC != 0 {
		points = append(points, first)
	}
	if !t.program.Go {
		return points
	}
	seen := 0
	for call := range t.calls(id) {
		if len(call.Frames) != 0 && call.Resume.SP > first.SP {
			points = append(points, call.Resume)
		}
		if seen++; seen == maxOuterCalls {
			break
		}
	}
	return points
}
