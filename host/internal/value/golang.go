package value

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// contents is the array that a Go string or slice refers to.
func (s Scope) contents(v Value) (Value, error) {
	addr, addrErr := s.word(v.Field(v.Type.Fields[0]))
	length, lengthErr := s.word(v.Field(v.Type.Fields[1]))
	return At(debuginfo.ArrayOf(v.Type.Elem(), length, v.Type.Name), snapshot.Hex(addr)), cmp.Or(addrErr, lengthErr)
}

// global is the value that an smp.Global names.
func (s Scope) global(v Value) (Value, bool) {
	t := s.Info.TypeArgument(v.Type, "smp.Global")
	if t == nil {
		return v, false
	}
	addr, err := s.word(v.Field(debuginfo.Field{Type: long}))
	return At(t, snapshot.Hex(addr)), err == nil && addr != 0
}

// goStatic reads "package.variable" from the start of text.
func (s Scope) goStatic(text string) (v Value, length int) {
	pkg, rest, _ := strings.Cut(text, ".")
	name := namePattern.FindString(rest)
	if found := s.statics(pkg + "::" + name); s.Info.Go() && len(found) == 1 {
		return Of(found[0]), len(pkg) + 1 + len(name)
	}
	return v, 0
}

// GoArgument is the argument of a call that a Go process has, if its type is known.
func (s Scope) GoArgument(server *snapshot.Process, call snapshot.Call) (Value, bool) {
	t := s.Info.GoArgument(server.Type, call.Transaction)
	if t == nil {
		return Value{}, false
	}
	left := maxValues
	f, ok := s.encoded(t, call.Block+snapshot.Hex(unsafe.Sizeof(abi.GoBlock{})), &left)
	return At(nil, 0).Field(f.Field), ok
}

// A laidOut value has an address for its offset, and ends at end.
type laidOut struct {
	debuginfo.Field
	end snapshot.Hex
}

func holdsSequence(t *debuginfo.Type, depth int) bool {
	return t.Sequence || depth > maxDepth || t.Kind == debuginfo.Array && holdsSequence(t.Elem(), depth+1) ||
		slices.ContainsFunc(t.Fields, func(f debuginfo.Field) bool { return holdsSequence(f.Type, depth+1) })
}

// encoded makes a type that fits the one value of type t that package flat has written at addr.
func (s Scope) encoded(t *debuginfo.Type, addr snapshot.Hex, left *int) (laidOut, bool) {
	at := func(t *debuginfo.Type, end snapshot.Hex) laidOut {
		return laidOut{debuginfo.Field{Type: t, Offset: uint64(addr)}, end}
	}
	if *left--; *left < 0 || !holdsSequence(t, 0) {
		return at(t, addr+snapshot.Hex(t.Size)), *left >= 0
	}
	parts := t.Fields
	if t.Sequence || t.Kind == debuginfo.Array {
		count := t.Count
		if t.Sequence {
			length, _ := s.word(At(long, addr))
			count, addr = uint64(max(int64(length), 0)), addr+8
		}
		if row := debuginfo.ArrayOf(t.Elem(), count, t.Name); !holdsSequence(t.Elem(), 0) {
			return at(row, addr+snapshot.Hex(row.Size)), true
		}
		parts = nil
		for i := range min(count, maxValues) {
			parts = append(parts, debuginfo.Field{Name: "[" + strconv.FormatUint(i, 10) + "]", Type: t.Elem()})
		}
	}
	whole, end := &debuginfo.Type{Kind: debuginfo.Struct, Name: t.Name}, addr
	for _, part := range parts {
		f, ok := s.encoded(part.Type, end, left)
		if !ok {
			return f, false
		}
		f.Name, f.Offset, end = part.Name, f.Offset-uint64(addr), f.end
		whole.Fields = append(whole.Fields, f.Field)
	}
	return at(whole, end), true
}
