package debuginfo

import (
	"debug/dwarf"
	"debug/elf"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
)

// tagParameterPack is gcc's entry round the parameters that a template's pack has become.
const tagParameterPack dwarf.Tag = 0x4108

// Procedure is a C or C++ function that the user wrote, and that a plain pointer can point to.
type Procedure struct {
	Addr       abi.Addr
	Name       string
	Parameters []Field // without offsets
}

// Procedures lists them, each once.
func (info *Info) Procedures() (procedures []Procedure) {
	files := map[*node][]*dwarf.LineFile{} // by unit
	seen := map[abi.Addr]bool{}
	for _, n := range info.entries().all {
		if n.Tag != dwarf.TagSubprogram || n.holder(dwarf.AttrObjectPointer) != nil || strings.HasPrefix(n.name(), generated) {
			continue
		}
		survive(func() {
			ranges, _ := info.dwarf.Ranges(n.Entry)
			if len(ranges) == 0 {
				return
			}
			addr := abi.Addr(ranges[0][0]) // a cold part comes second
			symbol, _ := info.symbolAt(addr)
			if addr == 0 || seen[addr] || isClone(symbol) || info.InLibrary(addr) || info.declaredByLibrary(n, files) {
				return
			}
			seen[addr] = true
			procedures = append(procedures, n.procedure(addr))
		})
	}
	return procedures
}

// isClone reports whether the optimizer has made a function, with other parameters than the source's.
func isClone(function elf.Symbol) bool {
	return slices.ContainsFunc([]string{".constprop.", ".isra.", ".part."}, func(suffix string) bool { return strings.Contains(function.Name, suffix) })
}

// declaredByLibrary reports whether a function comes from a library's header. It fills files as it needs them.
func (info *Info) declaredByLibrary(function *node, files map[*node][]*dwarf.LineFile) bool {
	unit := function.unit()
	if _, known := files[unit]; !known {
		files[unit] = nil
		if lines := info.lineReader(unit.Entry); lines != nil {
			files[unit] = lines.Files()
		}
	}
	index, ok := attribute[int64](function, dwarf.AttrDeclFile)
	if !ok || uint64(index) >= uint64(len(files[unit])) || files[unit][index] == nil {
		return false
	}
	file := files[unit][index].Name
	return isLibraryHeader(file) || info.unix && isUnixLibrary(file)
}

func (n *node) procedure(addr abi.Addr) Procedure {
	p := Procedure{Addr: addr, Name: n.scope() + n.name()}
	if _, ok := n.Val(dwarf.AttrAbstractOrigin).(dwarf.Offset); ok && n.origin() != nil {
		n = n.origin() // the copy of a function that is also inlined may lack parameters, or have them in another order
	}
	for _, parameter := range n.parameters() {
		p.Parameters = append(p.Parameters, Field{Name: parameter.name(), Type: parameter.typeOf(0)})
	}
	return p
}

// parameters lists those of a function or a function's type.
func (n *node) parameters() (list []*node) {
	for _, c := range n.children {
		switch c.Tag {
		case dwarf.TagFormalParameter:
			list = append(list, c)
		case tagParameterPack:
			list = append(list, c.children...)
		}
	}
	return list
}
