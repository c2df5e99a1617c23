package control

import (
	"fmt"
	"maps"
	"slices"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/host/internal/value"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// A Breakpoint stops the machine when any task reaches one of its addresses.
// If it has Watched in their place, it is a watchpoint, and stops the machine when that memory is written.
type Breakpoint struct {
	ID        int
	Spec      string // as it was asked for
	Condition string // what must hold for it to stop the machine, if anything
	debuginfo.Location
	Watched *Watched
}

// Break sets a breakpoint at FILE:LINE, at a function or at a process type.
func (t *Target) Break(spec string) (Breakpoint, error) { return t.BreakIf(spec, "") }

// BreakIf is Break with a condition, which may be empty. It is evaluated in the task that reaches the breakpoint.
func (t *Target) BreakIf(spec, condition string) (Breakpoint, error) {
	return t.add(spec, condition, func(b *Breakpoint) (err error) {
		if b.Location, err = t.info.Locate(spec); err != nil || condition == "" {
			return err
		}
		for _, addr := range b.Addrs { // an optimized copy of the code may lack a variable that another has
			c := abi.Context{Trapped: 1}
			c.X[abi.PC] = uint64(addr)
			if err = (value.Site{Context: &c, Locals: true}).Check(t.glance(), condition); err == nil {
				break
			}
		}
		return err
	})
}

// BreakAt sets a breakpoint at an instruction of the program.
func (t *Target) BreakAt(addr abi.Addr) (Breakpoint, error) {
	return t.add(fmt.Sprintf("%#x", addr), "", func(b *Breakpoint) error {
		isGoText := t.program.Go && t.Memory().KernelText().Holds(addr, 2)
		if !isGoText && !memmap.Reaches(&t.Memory().Boot, t.Memory().Tables(), addr, 2, false) {
			return fmt.Errorf("the program has no memory at %#x", addr)
		}
		b.Addrs = []abi.Addr{addr}
		return nil
	})
}

// add sets a breakpoint that locate has completed. It calls that with the machine stopped and t.mu held.
func (t *Target) add(spec, condition string, locate func(*Breakpoint) error) (b Breakpoint, err error) {
	b = Breakpoint{Spec: spec, Condition: condition}
	err = t.whileStopped(func() error {
		err := locate(&b)
		if err == nil {
			t.lastID++
			b.ID = t.lastID
			t.breakpoints = append(t.breakpoints, b)
		}
		return err
	})
	return b, err
}

// Delete removes a breakpoint or a watchpoint.
func (t *Target) Delete(id int) error {
	return t.whileStopped(func() error {
		i := slices.IndexFunc(t.breakpoints, func(b Breakpoint) bool { return b.ID == id })
		if i < 0 {
			return fmt.Errorf("there is no breakpoint %d", id)
		}
		t.breakpoints = slices.Delete(t.breakpoints, i, i+1)
		return nil
	})
}

// Breakpoints lists the breakpoints and watchpoints, oldest first, except those whose variables have gone.
func (t *Target) Breakpoints() []Breakpoint {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(t.breakpoints), func(b Breakpoint) bool { return b.Watched != nil && b.Watched.gone.Load() })
}

// reached decides whether a task that has come to pc is at a breakpoint whose condition holds.
// It asks for the task's registers only if there is a condition.
func (t *Target) reached(id abi.TaskID, sbc int, pc abi.Addr, registers func() *abi.Context) (Event, bool) {
	for _, b := range t.breakpoints {
		event := Event{Kind: AtBreakpoint, Task: id, Breakpoint: b.ID, how: atInstruction}
		if slices.Contains(b.Addrs, pc) && (b.Condition == "" || t.satisfied(b, value.Site{PID: snapshot.PID(id), SBC: sbc, Context: registers(), Locals: true}, &event)) {
			return event, true
		}
	}
	return Event{}, false
}

// satisfied reports whether a breakpoint's condition lets it stop the machine. One that
// cannot be evaluated does, and the event then says why.
func (t *Target) satisfied(b Breakpoint, site value.Site, event *Event) (holds bool) {
	if b.Condition == "" {
		return true
	}
	holds, event.BadCondition = site.Holds(t.glance(), b.Condition)
	return holds || event.BadCondition != nil
}

// syncBreakpoints gives QEMU the breakpoints, the watchpoints and a goal's addresses, and no others.
func (t *Target) syncBreakpoints(g goal) {
	wanted := map[abi.Addr]bool{}
	for _, b := range append([]Breakpoint{{Location: debuginfo.Location{Addrs: g.addrs}}}, t.breakpoints...) {
		for _, addr := range b.Addrs {
			wanted[addr] = true
		}
	}
	for _, back := range g.backs {
		wanted[back.PC] = true
	}
	t.setWatchpoints(t.watchedRanges())
	t.stub.SetBreakpoints(without(wanted, t.inserted), without(t.inserted, wanted))
	t.inserted = wanted
	// With no breakpoint at its pc, a task will move on unnoticed, so forget that pc.
	maps.DeleteFunc(t.reported, func(h abi.Handle, addr abi.Addr) bool { return !wanted[addr] || t.pc(h.ID()) != addr })
}

func without(all, some map[abi.Addr]bool) (rest []uint64) {
	for addr := range all {
		if !some[addr] {
			rest = append(rest, uint64(addr))
		}
	}
	return rest
}

// markReported records that the user has seen a task at its pc, so a breakpoint there does not stop it again.
// In a Go program that is recorded for the hart, by arrive.
func (t *Target) markReported(id abi.TaskID) {
	if id != 0 && !t.program.Go {
		t.reported[t.tables.Tasks[id].Handle] = t.pc(id)
	}
}
