package debuginfo

import (
	"debug/dwarf"
	"regexp"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot/goname"
)

// Go reports whether the program is a Go program.
func (info *Info) Go() bool { return info.golang }

func (info *Info) findGoLibrary() {
	fileOf := func(function string) string {
		addr, _, _ := info.Symbol(function)
		frames := info.readFrames(addr)
		return frames[len(frames)-1].File
	}
	if info.golang {
		info.library = goname.NewLibrary(fileOf("runtime.gopark"), fileOf("gotask.beforeMain"))
	}
}

// sourceName is how a symbol is shown.
func (info *Info) sourceName(symbol string) string {
	if info.golang {
		return goname.Short(strings.TrimSuffix(symbol, ".abi0"))
	}
	return sourceName(symbol)
}

// goStatic splits a package variable's name as if its package were a namespace.
func (info *Info) goStatic(v *Variable) {
	unit := v.node.unit()
	file, known := info.tree.unitFiles[unit]
	if !known {
		if rows := info.unitStatements(unit.Entry); len(rows) != 0 {
			file = rows[0].file
		}
		info.tree.unitFiles[unit] = file
	}
	v.Library = !strings.HasPrefix(v.Name, "main.") && info.library.Holds(v.Name, file)
	pkg, name, _ := strings.Cut(goname.Short(v.Name), ".")
	v.Scope, v.Name = pkg+"::", name
}

// pastGoPrologue skips the check of the stack, which runs again if the stack grows.
func (info *Info) pastGoPrologue(pc abi.Addr) abi.Addr {
	rows, entry := info.statementsAround(pc)
	if i := slices.IndexFunc(rows, func(s statement) bool { return s.prologueEnd }); i >= 0 && pc == entry {
		return rows[i].addr
	}
	return pc
}

var importPath = regexp.MustCompile(`[\w.~-]+/`)

// asGoType marks the types that are more than their members.
func (n *node) asGoType(t *Type) {
	t.Name, t.goName = importPath.ReplaceAllString(n.name(), ""), n.name()
	t.Fields = slices.DeleteFunc(slices.Clone(t.Fields), func(f Field) bool { return f.Name == "_" })
	switch {
	case t.Name == "tasks.Process":
		t.Kind = Process
	case len(t.Fields) == 2 && t.Fields[0].Name == "str" && t.Fields[0].Type.Kind == Pointer:
		t.Sequence, t.elem = true, func() *Type { return &Type{Kind: Unsigned, Name: "byte", Size: 1, Char: true} }
	case len(t.Fields) == 3 && t.Fields[0].Name == "array" && t.Fields[0].Type.Kind == Pointer && t.Fields[2].Name == "cap":
		t.Sequence, t.elem = true, t.Fields[0].Type.elem
	}
}

// ArrayOf is the type of a row of elements.
func ArrayOf(elem *Type, count uint64, name string) *Type {
	return &Type{Kind: Array, Name: name, Size: count * elem.Size, Count: count, elem: func() *Type { return elem }}
}

// goType finds a type by its name, with or without import paths; nil if the linker has left it out.
func (info *Info) goType(name string) *Type {
	t := info.entries()
	if t.named == nil {
		t.named = map[string]*node{}
		for _, n := range t.all {
			switch n.Tag {
			case dwarf.TagTypedef, dwarf.TagBaseType, dwarf.TagStructType, dwarf.TagArrayType:
				t.named[n.name()], t.named[importPath.ReplaceAllString(n.name(), "")] = n, n
			}
		}
	}
	if n := t.named[name]; n != nil {
		return n.ownType(0)
	}
	return nil
}

// TypeArgument returns the first type argument of t, if t is an instance of generic, such as "smp.Global".
func (info *Info) TypeArgument(t *Type, generic string) *Type {
	if !strings.HasPrefix(t.Name, generic+"[") {
		return nil
	}
	_, list, _ := strings.Cut(t.goName, "[")
	depth := 0
	for i, c := range list {
		switch {
		case depth == 0 && (c == ',' || c == ']'):
			return info.goType(list[:i])
		case strings.ContainsRune("[({", c):
			depth++
		case strings.ContainsRune("])}", c):
			depth--
		}
	}
	return nil
}

// GoArgument returns the type of a transaction's argument, or nil.
func (info *Info) GoArgument(spec, transaction string) *Type {
	t := info.goType(spec)
	for step := range strings.SplitSeq(transaction, ".") {
		name, _, _ := strings.Cut(step, "[")
		if t == nil {
			return nil
		}
		i := slices.IndexFunc(t.Fields, func(f Field) bool { return f.Name == name })
		if i < 0 {
			return nil
		}
		t = t.Fields[i].Type
		for hops := 0; t.Kind == Array && hops < maxHops; hops++ {
			t = t.Elem()
		}
	}
	return info.TypeArgument(t, "tasks.Trans")
}
