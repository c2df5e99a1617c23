package control

import (
	"fmt"
	"maps"
	"slices"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
)

// A Breakpoint stops the machine when any task reaches one of its addresses.
type Breakpoint struct {
	ID   int
	Spec string // as it was asked for
	debuginfo.Location
}

// Break sets a breakpoint at FILE:LINE, at a function or at a process type.
func (t *Target) Break(spec string) (Breakpoint, error) {
	return t.add(spec, func() (debuginfo.Location, error) { return t.info.Locate(spec) })
}

// BreakAt sets a breakpoint at an instruction of the program.
func (t *Target) BreakAt(addr abi.Addr) (Breakpoint, error) {
	return t.add(fmt.Sprintf("%#x", addr), func() (debuginfo.Location, error) {
		if !memmap.Reaches(&t.Memory().Boot, t.Memory().Tables(), addr, 2, false) {
			return debuginfo.Location{}, fmt.Errorf("the program has no memory at %#x", addr)
		}
		return debuginfo.Location{Addrs: []abi.Addr{addr}}, nil
	})
}

func (t *Target) add(spec string, locate func() (debuginfo.Location, error)) (b Breakpoint, err error) {
	err = t.whileStopped(func() error {
		where, err := locate()
		if err == nil {
			t.lastID++
			b = Breakpoint{ID: t.lastID, Spec: spec, Location: where}
			t.breakpoints = append(t.breakpoints, b)
		}
		return err
	})
	return b, err
}

// Delete removes a breakpoint.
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

// Breakpoints lists the breakpoints, oldest first.
func (t *Target) Breakpoints() []Breakpoint {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.Clone(t.breakpoints)
}

// breakpointAt returns the ID of the oldest breakpoint at pc, or 0.
func (t *Target) breakpointAt(pc abi.Addr) int {
	for _, b := range t.breakpoints {
		if slices.Contains(b.Addrs, pc) {
			return b.ID
		}
	}
	return 0
}

// syncBreakpoints gives QEMU the breakpoints and a goal's addresses, and no others.
func (t *Target) syncBreakpoints(g goal) {
	wanted := map[abi.Addr]bool{}
	for _, b := range append([]Breakpoint{{Location: debuginfo.Location{Addrs: g.addrs}}}, t.breakpoints...) {
		for _, addr := range b.Addrs {
			wanted[addr] = true
		}
	}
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

func (t *Target) pc(id abi.TaskID) abi.Addr { return abi.Addr(t.tables.Tasks[id].Context.X[abi.PC]) }

// markReported records that the user has seen a task at its pc, so a breakpoint there does not stop it again.
func (t *Target) markReported(id abi.TaskID) {
	if id != 0 {
		t.reported[t.tables.Tasks[id].Handle] = t.pc(id)
	}
}
