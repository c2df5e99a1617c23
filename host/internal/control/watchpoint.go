package control

import (
	"cmp"
	"context"
	"fmt"
	"sync/atomic"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/host/internal/value"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/qemu"
)

// Watched is the memory of a watchpoint.
type Watched struct {
	Addr abi.Addr
	Size uint64

	sbc      int // whose local memory it is, if it is in a Go program's
	name     string
	variable value.Value // it has no type if gdb has set the watchpoint

	// A variable on a stack lasts as long as its task and, unless it is thread-local, its call.
	owner abi.Handle
	call  debuginfo.Call
	stack *watchedStack // in a Go program, in the place of owner
	gone  atomic.Bool
}

// A Write is a store that has met a watchpoint.
type Write struct {
	Addr     abi.Addr // the first watched byte that it wrote
	Kernel   bool     // the kernel made it, for the event's task if it has one
	Function string   // the library's function that made it, if any
	Parts    []Part

	changes []value.Change // until they are shown as Parts
	sbc     int            // whose memory their pointers lead to
}

// A Part is a variable, a member or an element that has been written.
type Part struct {
	Name, Type string
	Addr       snapshot.Hex
	Old, New   value.Shown
}

// Watch sets a watchpoint on the memory that an expression names now. The expression may end in the
// clauses of a value.Request. The condition may be empty; it sees the values as $old and $new.
func (t *Target) Watch(expression, condition string) (Breakpoint, error) {
	return t.add(expression, condition, func(b *Breakpoint) error {
		view := t.view(t.run.event.Task)
		r, err := value.NewRequest(expression, func() *core.Core { return view }, func() func() { return func() {} })
		if err != nil {
			return err
		}
		v, bare, err := r.Watchable()
		if err != nil {
			return err
		}
		addr, size := v.Span()
		w := &Watched{Addr: abi.Addr(addr), Size: size, sbc: r.SBC, name: r.Text, variable: v}
		if !t.writable(w.Addr, size) {
			return fmt.Errorf("the program cannot write %d bytes at %v", size, addr)
		}
		if b.Watched = w; t.program.Go {
			t.findStack(w, !bare)
		} else if !bare {
			t.findOwner(w)
		}
		if condition == "" {
			return nil
		}
		return w.site(0, new(abi.Context), value.Change{Old: v, New: v}).Check(t.glance(), condition)
	})
}

// WatchAt sets a watchpoint on some bytes as an SBC sees them. If the program cannot write them, it is never met.
func (t *Target) WatchAt(sbc int, addr abi.Addr, size uint64) (Breakpoint, error) {
	return t.add(fmt.Sprintf("%#x", addr), "", func(b *Breakpoint) error {
		sbc, addr := t.resolve(sbc, addr)
		if b.Watched = (&Watched{Addr: addr, Size: size, sbc: sbc}); t.program.Go {
			t.findStack(b.Watched, false)
		}
		return nil
	})
}

func (t *Target) writable(addr abi.Addr, size uint64) bool {
	return size != 0 && (t.isLocal(addr, size) || memmap.Reaches(&t.Memory().Boot, t.tables, addr, size, true))
}

// site is where a watchpoint's condition is evaluated. The writer may be anywhere, so its locals are not seen.
func (w *Watched) site(id abi.TaskID, c *abi.Context, change value.Change) value.Site {
	return value.Site{PID: snapshot.PID(id), SBC: w.sbc, Context: c, Names: map[string]value.Value{"$old": change.Old, "$new": change.New, w.name: w.variable}}
}

// findOwner notes the task and the call whose stack memory is watched, if it is such memory. The machine is held.
func (t *Target) findOwner(w *Watched) {
	task, err := t.liveTask(memmap.StackOwner(w.Addr))
	if err != nil {
		return
	}
	w.owner = task.Handle
	t.findCall(w, &task.Context)
}

// findCall notes the call that the watched memory belongs to, if any of a stack's does.
func (t *Target) findCall(w *Watched, c *abi.Context) {
	if uint64(w.Addr) < c.X[abi.SP] {
		return
	}
	for call := range t.info.Calls(c, t.Memory().Words(w.sbc)) {
		if uint64(w.Addr) < call.Top {
			w.call = call
			return
		}
	}
}

// outlived says why a watched variable on a stack has gone, or returns "" unless it certainly has.
// contextOf returns a task's registers, or nil if they are not known.
func (t *Target) outlived(w *Watched, contextOf func(abi.TaskID) *abi.Context) string {
	switch task := &t.tables.Tasks[w.owner.ID()]; {
	case w.owner == 0:
		return ""
	case task.Handle != w.owner:
		return "its process has ended"
	case w.call.Top == 0 || !task.State.Active():
		return ""
	}
	if c := contextOf(w.owner.ID()); c != nil && t.hasReturned(w, c) {
		return w.call.Function + " has returned"
	}
	return ""
}

// hasReturned reports whether a watched variable's call is certainly not on its stack, which has some registers.
func (t *Target) hasReturned(w *Watched, c *abi.Context) bool {
	for call := range t.info.Calls(c, t.Memory().Words(w.sbc)) {
		if call.Top == w.call.Top && call.Function == w.call.Function {
			break
		} else if call.Top >= w.call.Top && (t.program.Go || memmap.StackOwner(abi.Addr(call.Top-1)) == w.owner.ID()) {
			return true
		}
	}
	return false
}

func (w *Watched) overlaps(s store) bool {
	return !w.gone.Load() && s.addr < w.Addr+abi.Addr(w.Size) && w.Addr < s.addr+abi.Addr(s.size)
}

// watchedRanges returns what QEMU is to watch.
func (t *Target) watchedRanges() (ranges []qemu.Range) {
	for _, b := range t.breakpoints {
		if w := b.Watched; w != nil && !w.gone.Load() && t.writable(w.Addr, w.Size) {
			ranges = append(ranges, qemu.Range{Addr: uint64(w.Addr), Size: w.Size})
			if w.stack != nil {
				ranges = append(ranges, w.stack.topWord())
			}
		}
	}
	return ranges
}

// written decides whether a store that a task, or the kernel, has just made is to be reported. after has the registers that it left.
func (t *Target) written(p *pendingStore, id abi.TaskID, after *abi.Context, contextOf func(abi.TaskID) *abi.Context) (Event, bool) {
	if p.failure != 0 && after.X[p.failure] != 0 || isProbe(t.instructionAt(abi.Addr(p.before.X[abi.PC]))) {
		return Event{}, false
	}
	write, writer := &Write{Kernel: t.inKernel(p.before.X[abi.PC])}, &p.before
	if write.Kernel {
		writer = &t.tables.Tasks[id].Context
	}
	for _, b := range t.breakpoints {
		w := b.Watched
		if w == nil || !w.overlaps(p.store) || t.isLocal(w.Addr, w.Size) && w.sbc != p.sbc || t.isRuntimeWrite(w, p) {
			continue
		}
		if reason := cmp.Or(t.outlived(w, contextOf), t.goOutlived(w, p)); reason != "" {
			w.gone.Store(true)
			fmt.Fprintf(t.notices, "backplane: the watchpoint on %s is deleted, because %s\n", snapshot.Printable(w.name), snapshot.Printable(reason))
			continue
		}
		event := Event{Kind: AtWatchpoint, Task: id, Breakpoint: b.ID, Write: write, how: afterStore}
		if write.Addr = max(p.addr, w.Addr); w.variable.Type != nil {
			write.changes = value.Scope{Core: t.glance(), SBC: w.sbc}.Changes(w.name, w.variable, snapshot.Hex(p.addr), p.old)
			if len(write.changes) == 0 || !t.satisfied(b, w.site(id, writer, write.changes[0]), &event) {
				continue
			}
		}
		if write.sbc = w.sbc; id != 0 || t.program.Go {
			event.At, write.Function = t.placeOfWrite(p.sbc, writer)
		}
		return event, true
	}
	return Event{}, false
}

// pastWrite returns the work of a step that is already made: the latest stop has shown a task on the line
// of its write, and that store has brought it to the start of another. Otherwise it returns nil. The caller holds t.mu.
func (t *Target) pastWrite(id abi.TaskID) work {
	event := t.run.event
	if event.Kind != AtWatchpoint || event.Task != id || event.Write.Kernel || event.At == nil {
		return nil
	}
	if here, ok := t.info.Statement(t.pc(id)); !ok || here.SameLine(*event.At) {
		return nil
	}
	return func(context.Context) Event { return t.afterInstruction(id, nil) }
}

// placeOfWrite returns the user's line that a writer is on, and the library's function that it has called there.
func (t *Target) placeOfWrite(sbc int, c *abi.Context) (at *debuginfo.Frame, function string) {
	for f := range t.info.Backtrace(c, t.Memory().Words(sbc)) {
		if !f.Library {
			return &f, function
		}
		if function = f.Function; function[0] == '_' { // the user has not called it by that name
			function = ""
		}
	}
	return nil, function
}

// show puts an event's values into words. The machine is held, so that they can name processes.
func (t *Target) show(event Event) Event {
	if w := event.Write; w != nil && len(w.changes) != 0 {
		s := value.Scope{Core: t.view(event.Task), SBC: w.sbc}
		for _, c := range w.changes {
			w.Parts = append(w.Parts, Part{c.Name, c.New.Type.Name, c.New.Addr, s.Show(c.Old), s.Show(c.New)})
		}
		w.changes = nil
	}
	return event
}
