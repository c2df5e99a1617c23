package control

import (
	"iter"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/host/internal/inspect"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
)

// Go moves a goroutine's stack when it grows or shrinks. But a step, and gdb too, tell one call from another
// by the address of its frame. So both see each stack in a window that stays put, where a C task's stack would be.
//
// Main has two stacks while it is in tasks.Run: the main goroutine's, and that of the function which Run was given.
// The first takes the upper half of the window, so that its frames count as the outer ones.

const halfWindow = memmap.StackWindow / 2

// windowTop returns where the top of a process's goroutine's stack is seen. A page is left above it.
func (t *Target) windowTop(id abi.TaskID, g goroutine) abi.Addr {
	top := memmap.StackBase + abi.Addr(id)*memmap.StackWindow + halfWindow - abi.PageSize
	if id == abi.MainTask && g == t.mainGoroutine() {
		top += halfWindow
	}
	return top
}

// onStack reports whether an address is in a goroutine's stack.
func (t *Target) onStack(g goroutine, addr abi.Addr) bool {
	const stackBottom = 0 // the offset in a g
	return t.field(g, stackBottom) <= uint64(addr) && uint64(addr) < t.field(g, abi.GStackTop)
}

// inWindow returns a process's registers with the stack pointer as its window shows it.
func (t *Target) inWindow(id abi.TaskID, c abi.Context) *abi.Context {
	g := goroutine{t.sbcOf(id), abi.Addr(c.X[abi.GoRoutine])}
	if t.program.Go && t.onStack(g, abi.Addr(c.X[abi.SP])) {
		c.X[abi.SP] += uint64(t.windowTop(id, g)) - t.field(g, abi.GStackTop)
	}
	return &c
}

// resolve returns the true place of an address that may be in a window. Any other is in the memory that sbc sees.
func (t *Target) resolve(sbc int, addr abi.Addr) (int, abi.Addr) {
	if !t.program.Go || addr < memmap.StackBase {
		return sbc, addr
	}
	id := abi.TaskID(min((addr-memmap.StackBase)/memmap.StackWindow, lastGoroutinePID+1))
	g := goroutineOf(t.task(id))
	if id == abi.MainTask && addr%memmap.StackWindow >= halfWindow {
		g = t.mainGoroutine()
	}
	if real := addr - t.windowTop(id, g) + abi.Addr(t.field(g, abi.GStackTop)); t.onStack(g, real) {
		return g.sbc, real
	}
	return sbc, addr
}

// goCalls is calls for a Go task.
func (t *Target) goCalls(id abi.TaskID) iter.Seq[debuginfo.Call] {
	read := func(addr abi.Addr) (uint64, bool) {
		sbc, addr := t.resolve(t.sbcOf(id), addr)
		return t.Memory().Words(sbc)(addr)
	}
	stacks := []*abi.Context{t.heldContext(id)}
	if main := t.mainGoroutine(); id == abi.MainTask && goroutineOf(t.task(id)) != main {
		var inRun abi.Task
		inRun.Context.X[abi.GoRoutine] = uint64(main.g)
		stacks = append(stacks, inspect.GoContext(t.Memory(), t.info, &inRun))
	}
	return func(yield func(debuginfo.Call) bool) {
		for _, c := range stacks {
			if c.X[abi.PC] == 0 {
				continue
			}
			for call := range t.info.Calls(t.inWindow(id, *c), read) {
				if !yield(call) {
					return
				}
			}
		}
	}
}
