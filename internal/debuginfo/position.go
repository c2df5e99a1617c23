package debuginfo

import (
	"iter"
	"slices"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A Point is an instruction, with the stack pointer that tells one call of a recursive function from the deeper ones.
type Point struct {
	PC abi.Addr
	SP uint64
}

// A Call is a call of a function that has not returned, and has a frame on the stack.
type Call struct {
	Function string
	Top      uint64  // the canonical frame address
	Frames   []Frame // the user's own, outermost first: several if functions were inlined, and none in a library
	Resume   Point   // where it goes on when its callee returns; zero for the innermost call
	Return   Point   // where it returns to; zero if that is not known

	pc abi.Addr
}

// Calls yields those of a stopped task, innermost first.
func (info *Info) Calls(c *abi.Context, read WordReader) iter.Seq[Call] {
	return func(yield func(Call) bool) {
		var call *Call
		for a := range info.activations(c, read) {
			var resume Point
			if call != nil {
				resume = Point{abi.Addr(a.x[abi.PC]), a.x[abi.SP]}
				if call.Return = resume; !yield(*call) {
					return
				}
			}
			symbol, _ := info.symbolAt(a.pc)
			call = &Call{Function: info.sourceName(symbol.Name), Top: a.top, Frames: info.userFrames(a.pc), Resume: resume, pc: a.pc}
		}
		if call != nil {
			yield(*call)
		}
	}
}

// userFrames returns the user's frames at pc, outermost first.
func (info *Info) userFrames(pc abi.Addr) (frames []Frame) {
	all, a := info.framesAt(pc), activation{}
	for i, f := range slices.Backward(all) {
		if !f.Library && !a.isHeader(all, i) {
			frames = append(frames, f)
		}
	}
	return frames
}

// SameLine reports whether two frames are on one line of one function.
func (f Frame) SameLine(other Frame) bool {
	return f.File == other.File && f.Line == other.Line && f.Function == other.Function
}

// OtherLines returns where the statements of a call's function begin, except those
// on the line that its Frames give, and in the functions that were inlined there.
func (info *Info) OtherLines(call Call) (addrs []abi.Addr) {
	rows, _ := info.statementsAround(call.pc)
	for _, s := range rows {
		frames := info.userFrames(s.addr)
		if len(frames) != 0 && !slices.EqualFunc(frames[:min(len(frames), len(call.Frames))], call.Frames, Frame.SameLine) {
			addrs = append(addrs, s.addr)
		}
	}
	return addrs
}
