package debuginfo

import (
	"debug/dwarf"
	"slices"
	"strings"
)

// The translator puts a branch of a par, or the call of a spawn, in a lambda
// that has a parameter of this type.
const branch = generated + "branch"

// frameName names a function of a unit. A branch goes by the name of the function that the user wrote it in.
func (info *Info) frameName(unit, function *dwarf.Entry) string {
	name := info.functionName(function)
	if !info.isBranch(function) {
		return name
	}
	for _, outer := range slices.Backward(info.around(unit, info.declaration(function).Offset)) {
		if outer.Tag == dwarf.TagSubprogram && !info.isBranch(outer) {
			return info.functionName(outer)
		}
	}
	return name
}

func (info *Info) isBranch(function *dwarf.Entry) bool {
	if !strings.HasPrefix(info.functionName(function), "operator()") {
		return false
	}
	entries := info.reader()
	entries.Seek(info.declaration(function).Offset)
	if e, _ := entries.Next(); e == nil || !e.Children {
		return false
	}
	for e, _ := entries.Next(); e != nil && e.Tag != 0; e, _ = entries.Next() {
		if typ, ok := e.Val(dwarf.AttrType).(dwarf.Offset); ok && e.Tag == dwarf.TagFormalParameter {
			types := info.reader()
			types.Seek(typ)
			if named, _ := types.Next(); named != nil && named.Val(dwarf.AttrName) == branch {
				return true
			}
		}
		entries.SkipChildren()
	}
	return false
}

// around returns the entries of a unit that enclose the one at an offset, outermost first.
func (info *Info) around(unit *dwarf.Entry, offset dwarf.Offset) []*dwarf.Entry {
	var open []*dwarf.Entry
	entries := info.reader()
	entries.Seek(unit.Offset)
	for e, _ := entries.Next(); e != nil && e.Offset != offset; e, _ = entries.Next() {
		if e.Children {
			open = append(open, e)
		} else if e.Tag == 0 && len(open) > 0 {
			open = open[:len(open)-1]
		}
	}
	return open
}
