package debuginfo

import (
	"debug/dwarf"
	"debug/elf"
	"path"
	"slices"
	"strings"
)

// For RISC-V, gcc describes a thread-local variable without saying where it is. The symbol
// table has its offset from the thread pointer, so the two are matched by name.

// A threadLocalKey is what a symbol and an entry have in common.
type threadLocalKey struct {
	file       string // the last part of its path; "" if the variable is external
	name       string
	inFunction bool // the name then lacks the function's, since a symbol of C does not give that
}

// threadLocalSymbols groups those of a symbol table, in which a file's local symbols follow its name.
func threadLocalSymbols(all []elf.Symbol) map[threadLocalKey][]elf.Symbol {
	found, file := map[threadLocalKey][]elf.Symbol{}, ""
	for _, s := range all {
		switch elf.ST_TYPE(s.Info) {
		case elf.STT_FILE:
			file = path.Base(s.Name)
		case elf.STT_TLS:
			key := threadLocalKey{name: strings.ReplaceAll(sourceName(s.Name), "(anonymous namespace)::", "")}
			if elf.ST_BIND(s.Info) == elf.STB_LOCAL {
				key.file = file
			}
			if key.inFunction = strings.Contains(s.Name, ".") || strings.HasPrefix(s.Name, "_ZZ"); key.inFunction {
				key.name = key.name[strings.LastIndex(key.name, ":")+1:]
			}
			found[key] = append(found[key], s)
		}
	}
	return found
}

func (n *node) inFunction() bool {
	return n.parent.Tag == dwarf.TagSubprogram || n.parent.Tag == dwarf.TagLexDwarfBlock
}

func (n *node) threadLocalKey() threadLocalKey {
	external, _ := attribute[bool](n, dwarf.AttrExternal)
	key := threadLocalKey{name: n.name(), inFunction: n.inFunction() && !n.declared()}
	if !external {
		key.file = path.Base(n.unit().name())
	}
	if !n.inFunction() {
		key.name = n.scope() + key.name
	}
	return key
}

// findThreadLocals gives the offset of each entry that defines or declares a thread-local variable.
// It leaves out one in a function if another of that name in the file could be mistaken for it.
func (info *Info) findThreadLocals() map[*node]uint64 {
	entries := map[threadLocalKey][]*node{}
	for _, n := range info.tree.all {
		if n.Tag != dwarf.TagVariable || n.parent == nil || n.Val(dwarf.AttrAbstractOrigin) != nil ||
			n.holder(dwarf.AttrLocation) != nil || n.holder(dwarf.AttrConstValue) != nil {
			continue
		}
		if key := n.threadLocalKey(); len(info.threadLocals[key]) == 1 {
			entries[key] = append(entries[key], n)
		}
	}
	offsets := map[*node]uint64{}
	for key, nodes := range entries {
		symbol := info.threadLocals[key][0]
		if key.inFunction {
			if nodes = slices.DeleteFunc(nodes, func(n *node) bool { return n.typeOf(0).Size != symbol.Size }); len(nodes) != 1 {
				continue
			}
		}
		for _, n := range nodes {
			offsets[n] = symbol.Value
		}
	}
	return offsets
}

// threadOffset says where n is from the thread pointer, if it is a thread-local variable or an inlined copy of one.
func (n *node) threadOffset() (offset uint64, ok bool) {
	if offset, ok = n.tree.threadLocals[n]; !ok {
		offset, ok = n.tree.threadLocals[n.origin()]
	}
	return offset, ok
}
