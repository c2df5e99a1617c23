package control

import (
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/qemu"
)

// A watchpoint on a goroutine's stack must move with that stack. So QEMU also
// watches the word in which the runtime keeps the stack's top.

// A watchedStack is the stack that a watchpoint is on.
type watchedStack struct {
	goroutine
	number uint64
	top    uint64
}

// findStack notes the goroutine and the call whose stack memory is watched, if it is such memory. The machine is stopped.
func (t *Target) findStack(w *Watched, lastsAsLongAsCall bool) {
	for g := range t.goroutinesOn(w.sbc) {
		if t.number(g) == 0 || !t.onStack(g, w.Addr) {
			continue
		}
		w.stack = &watchedStack{g, t.number(g), t.field(g, abi.GStackTop)}
		if id := t.taskOn(g.sbc, uint64(g.g)); id != 0 && lastsAsLongAsCall {
			t.findCall(w, t.heldContext(id))
		}
	}
}

func (s *watchedStack) topWord() qemu.Range {
	return qemu.Range{Addr: uint64(s.g + abi.GStackTop), Size: 8}
}

// followStacks moves the watchpoints whose stacks have moved.
func (t *Target) followStacks() {
	for _, b := range t.breakpoints {
		w := b.Watched
		if w == nil || w.stack == nil || t.number(w.stack.goroutine) != w.stack.number {
			continue
		}
		if distance := t.field(w.stack.goroutine, abi.GStackTop) - w.stack.top; distance != 0 {
			w.stack.top += distance
			w.Addr += abi.Addr(distance)
			w.variable.Addr += snapshot.Hex(distance)
			if w.call.Top != 0 {
				w.call.Top += distance
			}
			t.setWatchpoints(t.watchedRanges())
		}
	}
}

// isRuntimeWrite reports whether a store to a watched stack was the runtime's own, as when it corrects the pointers after a move.
func (t *Target) isRuntimeWrite(w *Watched, p *pendingStore) bool {
	return w.stack != nil && t.number(goroutine{p.sbc, abi.Addr(p.before.X[abi.GoRoutine])}) == 0
}

// goOutlived is outlived for a Go program. Only the goroutine itself puts the memory of a call that has returned to another use.
func (t *Target) goOutlived(w *Watched, p *pendingStore) string {
	switch {
	case w.stack == nil || w.call.Top == 0:
		return ""
	case t.number(w.stack.goroutine) != w.stack.number:
		return "its goroutine has ended"
	case abi.Addr(p.before.X[abi.GoRoutine]) == w.stack.g && t.hasReturned(w, &p.before):
		return w.call.Function + " has returned"
	}
	return ""
}
