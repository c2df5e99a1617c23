package debuginfo

import (
	"iter"

	"github.com/go-delve/delve/pkg/dwarf/frame"

	"github.com/concurrent-c/backplane/internal/abi"
)

// maxDepth bounds the walk of a stack, which may have been overwritten with a cycle.
const maxDepth = 1 << 16

// A WordReader returns the eight bytes at a guest's address.
type WordReader func(abi.Addr) (uint64, bool)

// An activation is a function's frame on the stack, and its registers.
type activation struct {
	pc    abi.Addr   // within the instruction that it has got to
	top   uint64     // the canonical frame address, or 0
	x     [64]uint64 // the integer registers, then the floating-point ones
	known uint64     // a bit for each of them

	calledPart string // the function whose part it has called, if any; see parts.go
}

// Registers that survive a call of a function, and a call of the kernel.
const (
	calleeSaved = 1<<abi.SP | 1<<abi.TP | 0x0ffc0300 | 0x0ffc0300<<32
	kernelSaved = 1<<abi.SP | 1<<abi.TP | 1<<abi.S0
)

// Backtrace yields a stopped task's frames, innermost first.
func (info *Info) Backtrace(c *abi.Context, read WordReader) iter.Seq[Frame] {
	return info.frames(info.activations(c, read))
}

func (info *Info) frames(activations iter.Seq[activation]) iter.Seq[Frame] {
	return func(yield func(Frame) bool) {
		for a := range activations {
			frames := info.framesAt(a.pc)
			for i, f := range frames {
				if f.Function != "" && !a.isHeader(frames, i) && !yield(f) {
					return
				}
			}
		}
	}
}

func innermost(c *abi.Context) activation {
	a := activation{pc: abi.Addr(c.X[abi.PC]), known: kernelSaved}
	copy(a.x[:32], c.X[:])
	copy(a.x[32:], c.F[:])
	return a
}

func (info *Info) activations(c *abi.Context, read WordReader) iter.Seq[activation] {
	return func(yield func(activation) bool) {
		a, injected := innermost(c), false
		for depth := range maxDepth {
			// Only a trap stops at an instruction; any other pc follows a call.
			trapped := depth == 0 && c.Trapped != 0 || injected
			a.pc = abi.Addr(a.x[abi.PC])
			if trapped && !injected {
				a.known = ^uint64(0)
			} else if info.golang && !injected { // no other register survives a call
				a.known &= 1 << abi.SP
			}
			if !trapped {
				a.pc--
			}
			// A goroutine that is growing its stack, or was preempted at that check, has made no frame yet.
			caller, ok := info.caller(&a, trapped || info.golang && depth == 0, read)
			injected = info.undoInjection(&a, &caller, read)
			if !yield(a) || !ok || !info.goesOn(&a, &caller) {
				return
			}
			a = caller
		}
	}
}

// goesOn reports whether a is not the first frame of its task. It tells the caller if a is a part.
func (info *Info) goesOn(a, caller *activation) bool {
	frames := info.framesAt(a.pc)
	if info.inPart(a.pc) {
		caller.calledPart = frames[len(frames)-1].Function
	}
	return frames[0].Function != "__bp_start"
}

// caller finds the top of a, and the registers of its caller.
func (info *Info) caller(a *activation, trapped bool, read WordReader) (c activation, ok bool) {
	c = activation{x: a.x, known: a.known & calleeSaved}
	entry, err := info.unwinding.FDEForPC(uint64(a.pc))
	if err != nil {
		// A leaf in assembly, or a call through a bad pointer: ra is still the caller's.
		c.x[abi.PC] = c.x[abi.RA]
		return c, trapped
	}
	survive(func() {
		rules, err := entry.EstablishFrame(uint64(a.pc))
		if err != nil || rules.CFA.Rule == frame.RuleExpression {
			return
		}
		a.top = a.x[rules.CFA.Reg] + uint64(rules.CFA.Offset)
		returns := false // by an address on the stack; a made-up one would lead on for ever
		for reg, rule := range rules.Regs {
			if reg < uint64(len(c.x)) && rule.Rule == frame.RuleOffset {
				var found bool
				c.x[reg], found = read(abi.Addr(a.top + uint64(rule.Offset)))
				returns = returns || found && reg == abi.RA
				c.known |= 1 << reg & calleeSaved
			}
		}
		ok = returns && a.top > a.x[abi.SP] || trapped
		c.x[abi.PC], c.x[abi.SP] = c.x[abi.RA], a.top
	})
	return c, ok
}
