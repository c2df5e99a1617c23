package control

import (
	"context"
	"fmt"

	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/util/rsp"
)

// loneSteps is how many instructions a task may run by itself on one line. After
// that it is taken to be in a loop, perhaps waiting for another, and all run.
const loneSteps = 100

// Step takes a process to its next line of the user's source. It passes over
// library calls. The other processes run only during those, while it is blocked,
// or while it loops on one line; a breakpoint that they reach ends the step.
// If ctx ends first, the machine is stopped and the event is Stopped.
func (t *Target) Step(ctx context.Context, id abi.TaskID) (Event, error) {
	return t.stepping(ctx, id, t.planStep)
}

func (t *Target) planStep(h abi.Handle) (work, error) {
	id := h.ID()
	if made := t.pastWrite(id); made != nil {
		return made, nil
	}
	t.forceHold()
	from, _ := t.info.Whereabouts(&t.tables.Tasks[id].Context, t.word)
	return func(ctx context.Context) Event {
		for steps := 0; ctx.Err() == nil; steps++ {
			event := t.advance(ctx, h, steps > loneSteps)
			if event.Kind != Stepped || t.hasFinished(h) {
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
	return t.stepping(ctx, id, func(h abi.Handle) (work, error) {
		return func(ctx context.Context) Event { return t.instruction(ctx, h, alone) }, nil
	})
}

// Yield lets the machine run until a task that is ready has been dispatched
// again, at the same pc. It keeps endless stepping from starving the others.
func (t *Target) Yield(ctx context.Context, id abi.TaskID) (Event, error) {
	return t.stepping(ctx, id, func(h abi.Handle) (work, error) {
		t.forceHold()
		t.markReported(id)
		return func(ctx context.Context) Event { return t.proceed(ctx, goal{task: h, addrs: []abi.Addr{t.pc(id)}}) }, nil
	})
}

// stepping runs the work that plan returns, and waits for it. It calls plan with t.mu held.
func (t *Target) stepping(ctx context.Context, id abi.TaskID, plan func(abi.Handle) (work, error)) (Event, error) {
	begin := func() error {
		t.mu.Lock()
		defer t.mu.Unlock()
		if t.program.Go {
			return ErrGo
		}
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
		work, err := plan(task.Handle)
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
func (t *Target) advance(ctx context.Context, h abi.Handle, looping bool) Event {
	task, pc := &t.tables.Tasks[h.ID()], t.pc(h.ID())
	g := goal{task: h}
	switch {
	case t.info.InLibrary(pc):
		g.addrs = t.info.Reentry(&task.Context, t.word, task.Function)
	case looping:
		g.addrs = t.info.Exits(&task.Context, t.word)
	default:
		return t.instruction(ctx, h, false)
	}
	t.markReported(h.ID())
	return t.proceed(ctx, g)
}

func (t *Target) instruction(ctx context.Context, h abi.Handle, alone bool) Event {
	t.forceHold()
	id := h.ID()
	task, next := &t.tables.Tasks[id], t.pc(id)
	if task.State == abi.Ready && task.Abort == abi.NotAborted {
		pending := t.storeAt(Registers(&task.Context), t.watchedRanges())
		if t.stepOnHeldHart(task) {
			t.machine.Sync(t.patience)
			return t.afterInstruction(id, pending)
		}
		if t.markReported(id); t.opcode(next)&3 == 3 { // not compressed
			next += 2
		}
		next += 2
	}
	return t.proceed(ctx, goal{task: h, addrs: []abi.Addr{next}, alone: alone})
}

// afterInstruction returns the event for a held task that has just run an instruction, which may have made a store.
func (t *Target) afterInstruction(id abi.TaskID, made *pendingStore) Event {
	if made != nil {
		if event, report := t.written(made, id, t.heldContext(id), t.heldContext); report {
			return t.show(event)
		}
	}
	t.markReported(id)
	if event, report := t.reached(id, t.pc(id), func() *abi.Context { return t.heldContext(id) }); report {
		return event
	}
	return Event{Kind: Stepped, Task: id}
}

func (t *Target) opcode(pc abi.Addr) uint16 {
	first, _ := dualport.Read[uint16](t.Memory(), pc)
	return first
}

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
	if t.stub.Err() != nil || inKernel(after[rsp.PC]) {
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
