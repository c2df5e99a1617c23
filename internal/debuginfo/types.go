package debuginfo

import (
	"cmp"
	"debug/dwarf"
	"strings"

	"github.com/concurrent-c/backplane/internal/cc/translate/syncname"
)

// Kind says how the bytes of a Type are to be read.
type Kind int

// The kinds. A Struct may be a union or a class.
const (
	Opaque Kind = iota
	Signed
	Unsigned
	Bool
	Float
	Pointer
	Reference
	Process
	Array
	Struct
	Function
)

// Type is a C, C++ or Go type. Go's own reader of types knows neither base classes
// nor references. In a damaged image, a Type may contain itself.
type Type struct {
	Kind        Kind
	Name        string
	Size        uint64
	Char        bool
	Count       uint64 // of an Array
	Fields      []Field
	Enumerators []Enumerator

	Sequence   bool   // a Go string or slice: a Struct that has an Elem
	Incomplete bool   // an Opaque structure, which no file defines
	Original   string // behind all other typedefs: the structure's tag, or else the first typedef's name

	union    bool
	elem     func() *Type
	function *node  // of a Function
	goName   string // with import paths
}

// Field is a member or a base class.
type Field struct {
	Name   string // "" if its own members count as the structure's
	Type   *Type
	Offset uint64
	Bit    uint64 // of a bit-field: the lowest, counted from Offset
	Bits   uint64
}

// Enumerator is a constant of an enumeration.
type Enumerator struct {
	Name  string
	Value int64
}

// Elem is what a Pointer, a Reference or an Array has.
func (t *Type) Elem() *Type { return t.elem() }

// PointerTo is the type of t's address.
func PointerTo(t *Type) *Type {
	return &Type{Kind: Pointer, Name: t.Name + " *", Size: 8, elem: func() *Type { return t }}
}

// DWARF's encodings of base types.
var encodings = map[int64]Kind{2: Bool, 4: Float, 5: Signed, 6: Signed, 7: Unsigned, 8: Unsigned, 16: Unsigned}

// typeOf returns the type that n has. What a pointer points to is read only when it is wanted.
func (n *node) typeOf(depth int) *Type { return n.typeNode().ownType(depth) }

// ownType returns the type that n is.
func (n *node) ownType(depth int) *Type {
	if n == nil || depth > 4*maxHops {
		return &Type{Name: "void"}
	}
	t := n.tree.types[n]
	if t == nil {
		t = new(Type)
		n.tree.types[n] = t
		*t = n.asType(depth + 1)
		if t.Name = n.typeName(0); n.tree.golang {
			n.asGoType(t)
		}
		if strings.HasPrefix(n.name(), generated+"process_") || n.name() == generated+"anytype" {
			*t = Type{Kind: Process, Name: t.Name, Size: 8}
		}
	}
	return t
}

func (n *node) asType(depth int) Type {
	t := Type{Size: uint64(n.number(dwarf.AttrByteSize))}
	switch n.Tag {
	case dwarf.TagTypedef, dwarf.TagConstType, dwarf.TagVolatileType, dwarf.TagRestrictType, dwarf.TagAtomicType:
		t = *n.typeOf(depth)
		t.Original = cmp.Or(t.Original, n.name())
	case dwarf.TagBaseType:
		t.Kind, t.Char = encodings[n.number(dwarf.AttrEncoding)], n.name() == "char"
	case dwarf.TagEnumerationType:
		if t.Kind = Signed; n.typeOf(depth).Kind == Unsigned {
			t.Kind = Unsigned
		}
		for _, c := range n.children {
			t.Enumerators = append(t.Enumerators, Enumerator{c.name(), c.number(dwarf.AttrConstValue)})
		}
	case dwarf.TagPointerType, dwarf.TagReferenceType, dwarf.TagRvalueReferenceType:
		t.Kind, t.Size, t.elem = Reference, 8, func() *Type { return n.typeOf(0) }
		if n.Tag == dwarf.TagPointerType {
			t.Kind = Pointer
		}
		if to := n.typeNode(); to != nil && strings.HasPrefix(to.name(), generated+"spec_") {
			t.Kind = Process
		}
	case dwarf.TagArrayType:
		return *arrayOf(n.typeOf(depth), n.lengths((*node).constantLength))
	case dwarf.TagStructType, dwarf.TagUnionType, dwarf.TagClassType:
		whole := n.definition()
		t.union = n.Tag == dwarf.TagUnionType
		if t.Original, t.Incomplete = n.name(), whole == nil; whole != nil {
			t.Kind, t.Size, t.Fields = Struct, uint64(whole.number(dwarf.AttrByteSize)), whole.fields(depth)
		}
	case dwarf.TagSubroutineType:
		t.Kind, t.function = Function, n
	}
	return t
}

func (n *node) declared() bool { return n.Val(dwarf.AttrDeclaration) != nil }

// definition looks in other files for a structure that n only declares.
func (n *node) definition() *node {
	if !n.declared() {
		return n
	}
	for _, other := range n.tree.all {
		if other.Tag == n.Tag && !other.declared() && other.name() == n.name() {
			return other
		}
	}
	return nil
}

func (n *node) fields(depth int) []Field {
	var fields []Field
	for _, c := range n.children {
		_, computed := c.Val(dwarf.AttrDataMemberLoc).([]byte) // a virtual base
		if c.Tag != dwarf.TagMember && c.Tag != dwarf.TagInheritance || c.declared() || computed {
			continue
		}
		bit := uint64(c.number(dwarf.AttrDataBitOffset))
		fields = append(fields, Field{
			Name: c.name(), Type: c.typeOf(depth), Offset: uint64(c.number(dwarf.AttrDataMemberLoc)) + bit/8,
			Bit: bit % 8, Bits: uint64(c.number(dwarf.AttrBitSize)),
		})
	}
	return fields
}

var (
	prefixes = map[dwarf.Tag]string{
		dwarf.TagConstType: "const ", dwarf.TagVolatileType: "volatile ", dwarf.TagAtomicType: "_Atomic ", dwarf.TagRestrictType: "",
	}
	suffixes = map[dwarf.Tag]string{
		dwarf.TagPointerType: " *", dwarf.TagReferenceType: " &", dwarf.TagRvalueReferenceType: " &&", dwarf.TagSubroutineType: " ()",
	}
	keywords = map[dwarf.Tag]string{
		dwarf.TagStructType: "struct ", dwarf.TagUnionType: "union ", dwarf.TagClassType: "class ", dwarf.TagEnumerationType: "enum ",
	}
)

func (n *node) typeName(depth int) string {
	if n == nil || depth > maxHops {
		return "void"
	}
	for _, prefix := range []string{generated + "process_", generated + "spec_"} {
		if spec, ok := strings.CutPrefix(n.name(), prefix); ok {
			return "process " + spec
		}
	}
	if n.name() == generated+"anytype" {
		return "process anytype"
	}
	if strings.Contains(n.name(), generated+"sync<") {
		return syncname.Respell(n.name())
	}
	prefix, qualified := prefixes[n.Tag]
	suffix := suffixes[n.Tag]
	if n.Tag == dwarf.TagArrayType {
		suffix = brackets(n.lengths((*node).constantLength))
	}
	if !qualified && suffix == "" {
		return keywords[n.Tag] + cmp.Or(n.name(), "{...}")
	}
	inner := n.typeNode()
	if inner != nil && strings.HasPrefix(inner.name(), generated+"spec_") {
		suffix = "" // a process value is a pointer only to C
	}
	name := inner.typeName(depth + 1)
	if result, ok := strings.CutSuffix(name, " ()"); ok && n.Tag == dwarf.TagPointerType {
		return result + " (*)()"
	}
	if qualified && strings.HasSuffix(name, "*") {
		return name + strings.TrimSpace(prefix)
	}
	return strings.ReplaceAll(prefix+name+suffix, "* *", "**")
}
