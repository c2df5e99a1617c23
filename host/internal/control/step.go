package control

import (
	"context"
	"fmt"

	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/util/rsp"
)

// loneSteps is how many instructions a task may run by itself on one line. If it is
// in a loop after that, it may be waiting for another, so all run.
const loneSteps = 100

// Step takes a process to its next line of the user's source. It passes over
// library calls. The other processes run only during those, while it is blocked,
// or while it loops on one line; a breakpoint that they reach ends the step.
// If ctx ends first, the machine is stopped and the event is Stopped.
func (t *Target) Step(ctx context.Context, id abi.TaskID) (Event, error) {
	return t.stepping(ctx, id, t.planStep)
}

func (t *Target) planStep(p process) (work, error) {
	id := p.id
	if made := t.pastWrite(id); made != nil {
		return made, nil
	}
	t.forceHold()
	from, _ := t.info.Whereabouts(t.heldContext(id), t.Memory().Words(t.sbcOf(id)))
	return func(ctx context.Context) Event {
		seen := map[abi.Addr]bool{}
		for steps := 0; ctx.Err() == nil; steps++ {
			looping := steps > loneSteps && seen[t.pc(id)]
			seen[t.pc(id)] = true
			event := t.advance(ctx, p, looping)
			if event.Kind != Stepped || t.hasFinished(p) {
				return event
			}
			if to, ok := t.info.Statement(t.pc(id)); ok && (to.File != from.File || to.Line != from.Line || to.Function != from.Function) {
				return event
			}
		}
		return Event{Kind: Stopped}
	}, nil
}

// StepInstruction has a task run one instruction; a kernel call counts as one.
// Other tasks run only if it has to wait, and stop at breakpoints unless it steps alone.
func (t *Target) StepInstruction(ctx context.Context, id abi.TaskID, alone bool) (Event, error) {
	return t.stepping(ctx, id, func(p process) (work, error) {
		return func(ctx context.Context) Event { return t.instruction(ctx, p, alone) }, nil
	})
}

// Yield lets the machine run until a C task that is ready has been dispatched
// again, at the same pc. It keeps endless stepping from starving the others.
func (t *Target) Yield(ctx context.Context, id abi.TaskID) (Event, error) {
	return t.stepping(ctx, id, func(p process) (work, error) {
		t.forceHold()
		t.markReported(id)
		return func(ctx context.Context) Event { return t.proceed(ctx, goal{task: p, addrs: []abi.Addr{t.pc(id)}}) }, nil
	})
}

// stepping runs the work that plan returns, and waits for it. It calls plan with t.mu held.
func (t *Target) stepping(ctx context.Context, id abi.TaskID, plan func(process) (work, error)) (Event, error) {
	begin := func() error {
		t.mu.Lock()
		defer t.mu.Unlock()
		if t.run.active() {
			return ErrRunning
		}
		task, err := t.liveTask(id)
		if err != nil {
			return err
		}
		if !task.State.Active() {
			return fmt.Errorf("process %d has finished", id)
		}
		work, err := plan(t.process(id))
		if err == nil {
			t.begin(work)
		}
		return err
	}
	if err := begin(); err != nil {
		return Event{}, err
	}
	if event, err := t.Wait(ctx); err == nil {
		return event, nil
	}
	return t.Stop()
}

func (t *Target) word(addr abi.Addr) (uint64, bool) { return dualport.Read[uint64](t.Memory(), addr) }

// advance moves a task on, but not past the start of another line of the user's.
func (t *Target) advance(ctx context.Context, p process, looping bool) Event {
	if t.program.Go {
		return t.advanceGo(ctx, p, looping)
	}
	task, pc := t.task(p.id), t.pc(p.id)
	g := goal{task: p}
	switch {
	case t.info.InLibrary(pc):
		g.addrs = t.info.Reentry(&task.Context, t.word, task.Function)
	case looping:
		g.addrs = t.info.Exits(&task.Context, t.word)
	default:
		return t.instruction(ctx, p, false)
	}
	t.markReported(p.id)
	return t.proceed(ctx, g)
}

func (t *Target) instruction(ctx context.Context, p process, alone bool) Event {
	if t.program.Go {
		return t.goInstruction(ctx, p, alone)
	}
	t.forceHold()
	id := p.id
	task, next := &t.tables.Tasks[id], t.pc(id)
	if task.State == abi.Ready && task.Abort == abi.NotAborted {
		pending := t.storeAt(t.sbcOf(id), Registers(&task.Context), t.watchedRanges())
		if t.stepOnHeldHart(task) {
			t.machine.Sync(t.patience)
			return t.afterInstruction(id, pending)
		}
		if t.markReported(id); t.opcode(next)&3 == 3 { // not compressed
			next += 2
		}
		next += 2
	}
	return t.proceed(ctx, goal{task: p, addrs: []abi.Addr{next}, alone: alone})
}

// afterInstruction returns the event for a held task that has just run an instruction, which may have made a store.
func (t *Target) afterInstruction(id abi.TaskID, made *pendingStore) Event {
	if made != nil {
		if event, report := t.written(made, id, t.heldContext(id), t.heldContext); report {
			return t.show(event)
		}
	}
	t.markReported(id)
	if event, report := t.reached(id, t.sbcOf(id), t.pc(id), func() *abi.Context { return t.heldContext(id) }); report {
		return event
	}
	return Event{Kind: Stepped, Task: id}
}

func (t *Target) opcode(pc abi.Addr) uint16 { return uint16(t.instructionAt(pc)) }

// floating reports whether the instruction that starts with these bits uses floating-point registers.
func floating(op uint16) bool {
	if op&3 != 3 {
		return op&1 == 0 && op>>13&3 == 1 // c.fld, c.fsd, c.fldsp, c.fsdsp
	}
	major := op >> 2 & 31
	return major == 1 || major == 9 || major >= 16 && major <= 20 // loads, stores, arithmetic
}

// stepOnHeldHart runs a ready task's next instruction on the hart of its held SBC, without
// involving the kernel, so that nothing else moves. It reports false, and changes
// nothing, if the instruction calls the kernel or faults.
func (t *Target) stepOnHeldHart(task *abi.Task) bool {
	hart, c := int(uint64(task.SBC)%t.Memory().Boot.SBCs), &task.Context
	float := floating(t.opcode(abi.Addr(c.X[abi.PC])))
	kernel := t.stub.Registers(hart, false) // it does no floating point
	t.sendIPIs()                            // wakes the hart
	t.stub.SetRegisters(hart, Registers(c), float)
	t.stub.Step(hart)
	after := t.stub.Registers(hart, float)
	t.stub.SetRegisters(hart, kernel, false)
	if t.stub.Err() != nil || t.inKernel(after[rsp.PC]) {
		return false
	}
	if !float {
		copy(after[rsp.F0:], c.F[:])
	}
	SetRegisters(c, after)
	return true
}

// Registers returns a context's registers in gdb's order.
func Registers(c *abi.Context) (r rsp.Registers) {
	copy(r[1:], c.X[1:])
	copy(r[rsp.F0:], c.F[:])
	r[rsp.PC] = c.X[abi.PC]
	return r
}

// SetRegisters is the reverse of Registers.
func SetRegisters(c *abi.Context, r rsp.Registers) {
	copy(c.X[:], r[:])
	copy(c.F[:], r[rsp.F0:])
	c.X[abi.PC], c.Trapped = r[rsp.PC], 1
}
