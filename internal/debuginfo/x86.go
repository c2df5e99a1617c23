package debuginfo

import (
	"iter"
	"strings"

	"github.com/go-delve/delve/pkg/dwarf/frame"

	"github.com/concurrent-c/backplane/internal/abi"
)

// DWARF's numbers for the registers of x86-64.
const (
	RAX = iota
	RDX
	RCX
	RBX
	RSI
	RDI
	RBP
	RSP
	R8
	R9
	R10
	R11
	R12
	R13
	R14
	R15
	RIP
)

// X86Registers are those of a task that has stopped.
type X86Registers struct {
	R       [RIP + 1]uint64
	Trapped bool // a signal stopped it at RIP; otherwise RIP follows a call
}

// activations have the addresses of the executable's file in pc, and the process's own in x.
func (e *Executable) activations(r *X86Registers, read WordReader) iter.Seq[activation] {
	return func(yield func(activation) bool) {
		a, trapped := activation{known: 1<<len(r.R) - 1}, r.Trapped
		copy(a.x[:], r.R[:])
		for range maxDepth {
			pc := abi.Addr(a.x[RIP])
			if !trapped {
				pc--
			}
			a.pc = pc - e.bias
			if !yield(a) {
				return
			}
			caller, ok := activation{}, false
			if entry := e.entryFor(pc); entry != nil {
				// Above a signal handler's frame is the instruction that was interrupted, perhaps on another stack.
				trapped = strings.Contains(entry.CIE.Augmentation, "S")
				survive(func() { caller, ok = a.x86Caller(entry, pc, read) })
				ok = ok && (trapped || caller.x[RSP] > a.x[RSP])
			} else if trapped { // a leaf in assembly, or a call through a bad pointer
				caller, trapped = a, false
				caller.x[RIP], ok = read(abi.Addr(a.x[RSP]))
				caller.x[RSP] += 8
			}
			if !ok || !e.program.goesOn(&a, &caller) {
				return
			}
			a = caller
		}
	}
}

// x86Caller finds the top of a, and the registers of its caller. The rules are expressions
// in the linker's stubs, in signal frames, and in functions that realign the stack.
func (a *activation) x86Caller(entry *frame.FrameDescriptionEntry, pc abi.Addr, read WordReader) (c activation, returns bool) {
	rules, err := entry.EstablishFrame(uint64(pc))
	if err != nil {
		return c, false
	}
	if rules.CFA.Rule == frame.RuleExpression {
		top, _ := a.evaluate(rules.CFA.Expression, read)
		a.top = uint64(top)
	} else {
		a.top = a.x[rules.CFA.Reg] + uint64(rules.CFA.Offset)
	}
	c = activation{x: a.x, known: a.known}
	c.x[RSP] = a.top
	for reg := range uint64(RIP + 1) {
		value, found := uint64(0), false
		switch rule := rules.Regs[reg]; rule.Rule {
		case frame.RuleOffset:
			value, found = read(abi.Addr(a.top + uint64(rule.Offset)))
		case frame.RuleExpression:
			addr, _ := a.evaluate(rule.Expression, read)
			value, found = read(addr)
		case frame.RuleRegister:
			value, found = a.x[rule.Reg], true
		}
		if found {
			c.x[reg], returns = value, reg == RIP
		}
	}
	return c, returns
}
