package debuginfo

import (
	"debug/dwarf"
	"encoding/binary"
	"errors"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
)

// RISC-V's calling convention returns a value of up to two words in a0 and a1. If it is one or
// two floating-point numbers, or one with an integer, those numbers come in fa0 and fa1.
const (
	wordSize = 8
	fa0      = 10
)

// Result finds the value that a call has just returned, in the registers of its task.
// It returns nil for a function that returns none.
func (info *Info) Result(call Call, c *abi.Context, read WordReader) (*Variable, error) {
	var function *node
	survive(func() {
		entries := info.reader()
		entries.SeekPC(uint64(call.pc))
		function = info.entries().at[info.functionsAt(entries, call.pc)[0].Offset]
	})
	if function == nil {
		return nil, errors.New("the image does not describe the function")
	}
	if info.golang {
		return goResult(function, c, read)
	}
	if function.typeNode() == nil {
		return nil, nil
	}
	v := &Variable{Name: call.Function, node: function}
	symbol, _ := info.symbolAt(call.pc)
	switch t := v.Type(); {
	case strings.Contains(symbol.Name, "."): // a clone or a part, such as f.isra.0
		return nil, errors.New("the optimizer has changed the function, and may have dropped its value")
	case t.Size > 2*wordSize: // it is in the caller's memory, and gcc leaves its address in a0
		v.Addr = abi.Addr(c.X[abi.A0])
	case t.Kind == Opaque || function.typeNode().copiesItself(0):
		return nil, errors.New("the image does not say how a value of type " + t.Name + " is returned")
	default:
		v.Bytes = resultBytes(t, c)
	}
	return v, nil
}

func resultBytes(t *Type, c *abi.Context) []byte {
	data := binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, c.X[abi.A0]), c.X[abi.A1])
	numbers, ok := flatten(Field{Type: t}, nil, 0)
	if !ok || !slices.ContainsFunc(numbers, func(f Field) bool { return f.Type.Kind == Float }) {
		return data
	}
	floats := c.F[fa0:]
	for _, f := range numbers {
		word := c.X[abi.A0] << f.Bit
		if f.Type.Kind == Float {
			word, floats = floats[0], floats[1:]
		}
		copy(data[min(f.Offset, 2*wordSize):], binary.LittleEndian.AppendUint64(nil, word)[:f.Type.Size])
	}
	return data
}

// flatten appends the numbers that f consists of. It reports false if there are more than two, or if f has anything else.
func flatten(f Field, numbers []Field, depth int) (_ []Field, ok bool) {
	t, parts := f.Type, f.Type.Fields
	switch {
	case t.Kind >= Signed && t.Kind <= Float:
		return append(numbers, f), t.Size <= wordSize && len(numbers) < 2
	case t.Kind == Array && t.Count <= 2:
		for i := range t.Count {
			parts = append(parts, Field{Type: t.Elem(), Offset: i * t.Elem().Size})
		}
	case t.Kind != Struct || t.union:
		return nil, false
	}
	for _, part := range parts {
		if part.Offset += f.Offset; depth > maxHops {
			return nil, false
		}
		if numbers, ok = flatten(part, numbers, depth+1); !ok {
			return nil, false
		}
	}
	return numbers, true
}

// copiesItself reports whether a type, or a part of it, may have a destructor or a copy constructor
// that does something. C++ returns such a class in memory however small it is, and gcc does not record which it is.
func (n *node) copiesItself(depth int) bool {
	if n == nil || depth > maxHops {
		return false
	}
	switch n.Tag {
	case dwarf.TagTypedef, dwarf.TagConstType, dwarf.TagVolatileType, dwarf.TagArrayType, dwarf.TagMember, dwarf.TagInheritance:
		return !n.declared() && n.typeNode().copiesItself(depth+1)
	case dwarf.TagStructType, dwarf.TagClassType, dwarf.TagUnionType:
		return slices.ContainsFunc(n.children, func(c *node) bool {
			return c.Tag == dwarf.TagSubprogram && c.copiesOrDestroys() || (c.Tag == dwarf.TagMember || c.Tag == dwarf.TagInheritance) && c.copiesItself(depth+1)
		})
	}
	return false
}

// copiesOrDestroys reports whether a member function is virtual, a destructor, or a constructor that takes a reference.
func (n *node) copiesOrDestroys() bool {
	class, _, _ := strings.Cut(n.parent.name(), "<")
	takesReference := slices.ContainsFunc(n.children, func(c *node) bool {
		t := c.typeNode()
		return t != nil && (t.Tag == dwarf.TagReferenceType || t.Tag == dwarf.TagRvalueReferenceType)
	})
	return n.Val(dwarf.AttrVirtuality) != nil || strings.HasPrefix(n.name(), "~") || n.name() == class && takesReference
}
