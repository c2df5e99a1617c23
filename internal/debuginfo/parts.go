package debuginfo

import (
	"debug/dwarf"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
)

// gcc's partial inlining splits a function into a header, which holds its first
// tests, and a part with the rest, which the header calls. The source has no such
// call, so a backtrace shows the part's frame and leaves out the header's.
// A clone, such as f.constprop.0, and a cold part, f.cold, add no frame.

// inPart reports whether pc is in a part that is a function of its own.
func (info *Info) inPart(pc abi.Addr) bool {
	function, _ := info.symbolAt(pc)
	return !info.golang && strings.Contains(function.Name, ".part.")
}

// isInlinedPart reports whether an entry is a part that has been inlined again.
// gcc gives as the place of that call the function's own declaration.
func (info *Info) isInlinedPart(e *dwarf.Entry) bool {
	if e.Tag != dwarf.TagInlinedSubroutine || e.Val(dwarf.AttrCallColumn) == nil {
		return false
	}
	for called, declared := range map[dwarf.Attr]dwarf.Attr{
		dwarf.AttrCallFile: dwarf.AttrDeclFile, dwarf.AttrCallLine: dwarf.AttrDeclLine, dwarf.AttrCallColumn: dwarf.AttrDeclColumn,
	} {
		if holder := info.entryWith(e, declared); holder == nil || holder.Val(declared) != e.Val(called) {
			return false
		}
	}
	return true
}

// isHeader reports whether frames[i], one of a's, has only called its own part.
func (a *activation) isHeader(frames []Frame, i int) bool {
	if i == 0 {
		return a.calledPart != "" && a.calledPart == frames[0].Function
	}
	return frames[i-1].inlinedPart && frames[i-1].Function == frames[i].Function
}
