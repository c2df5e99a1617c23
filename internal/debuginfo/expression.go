package debuginfo

import (
	"encoding/binary"
	"slices"

	"github.com/concurrent-c/backplane/internal/abi"
)

// FramesAt returns the frames of the call that returns to an address, innermost first.
func (info *Info) FramesAt(returnAddress abi.Addr) []Frame {
	a := activation{pc: returnAddress - 1}
	return slices.Collect(info.frames(slices.Values([]activation{a})))
}

// A seeker looks for the expression by which a program reaches some memory, breadth first.
type seeker struct {
	wanted abi.FindingObject
	read   WordReader
	places []place
	seen   map[target]bool
	steps  int
}

// Expression returns one for some memory, such as table[3].count or queue->head, or "". It is a part of one
// of the variables if it can be, and otherwise follows the fewest pointers from them. Earlier variables are preferred.
func Expression(wanted abi.FindingObject, variables []Variable, read WordReader) string {
	s := seeker{wanted: wanted, read: read, seen: map[target]bool{}}
	variables = slices.DeleteFunc(slices.Clone(variables), func(v Variable) bool { return v.Library })
	for _, v := range variables {
		if v.Addr != 0 {
			s.places = append(s.places, place{target: target{v.Addr, v.Type()}, text: v.Name})
		}
	}
	for _, v := range variables {
		if len(v.Bytes) == 8 && isPointer(v.Type()) {
			s.follow(v.Name, abi.Addr(binary.LittleEndian.Uint64(v.Bytes)), v.Type())
		}
	}
	for next := 0; next < len(s.places); next++ {
		p := s.places[next]
		offset := uint64(wanted.Address - p.addr)
		switch {
		case p.count == 1 && p.addr == wanted.Block && endsInOpenArray(p.typ) && offset < wanted.BlockSize:
			return s.descend(p.element(0), p.typ, offset)
		case offset < max(p.count, 1)*p.typ.Size:
			return s.descend(p.element(offset/p.typ.Size), p.typ, offset%p.typ.Size)
		}
		s.scan(p.element(0), p.addr, p.typ)
	}
	return ""
}

func isOpenArray(t *Type) bool { return t.Kind == Array && t.Size == 0 }

func endsInOpenArray(t *Type) bool {
	return len(t.Fields) != 0 && isOpenArray(t.Fields[len(t.Fields)-1].Type)
}

// isLibraryType reports whether t is a structure whose members are not for the program to name.
func isLibraryType(t *Type) bool { return len(t.Fields) != 0 && reserved(t.Fields[0].Name) }

// scan follows the pointers within one value.
func (s *seeker) scan(text string, addr abi.Addr, t *Type) {
	switch s.steps++; {
	case s.steps > maxSteps || len(text) > maxExpression || isLibraryType(t):
	case isPointer(t):
		to, _ := s.read(addr)
		s.follow(text, abi.Addr(to), t)
	case t.Kind == Array:
		holdsPointers := slices.Contains([]Kind{Pointer, Array, Struct}, t.Elem().Kind)
		for i := uint64(0); holdsPointers && i < t.Count && s.steps < maxSteps; i++ {
			s.scan(index(text, i), addr+abi.Addr(i*t.Elem().Size), t.Elem())
		}
	default:
		for _, f := range t.Fields {
			s.scan(member(text, f.Name), addr+abi.Addr(f.Offset), f.Type)
		}
	}
}

// follow takes a pointer to the start of the wanted block for one to an array that fills it, and any other for one to a single value.
func (s *seeker) follow(text string, addr abi.Addr, pointer *Type) {
	p := place{target: target{addr, pointer.Elem()}, text: text, count: 1}
	if _, exists := s.read(addr); !exists || s.seen[p.target] || p.typ.Size == 0 {
		return
	}
	s.seen[p.target] = true
	if pointer.Kind == Reference {
		p.count = 0
	} else if addr == s.wanted.Block && !endsInOpenArray(p.typ) {
		p.count = max(s.wanted.BlockSize/p.typ.Size, 1)
	}
	s.places = append(s.places, p)
}

// descend returns the expression for the smallest part of a value that holds all the wanted bytes, which begin at an offset.
// For a lock, that is the library's structure there or, if there is none, the largest structure that begins there.
func (s *seeker) descend(text string, t *Type, offset uint64) string {
	size, structure := max(s.wanted.Size, 1), ""
	for range 4 * maxHops {
		if isLibraryType(t) {
			return text
		}
		if s.wanted.Size == 0 && structure == "" && offset == 0 && t.Kind == Struct {
			structure = text
		}
		if t.Kind == Array && t.Elem().Size != 0 && offset%t.Elem().Size+size <= t.Elem().Size {
			text, t, offset = index(text, offset/t.Elem().Size), t.Elem(), offset%t.Elem().Size
			continue
		}
		i := slices.IndexFunc(t.Fields, func(f Field) bool {
			return f.Bits == 0 && offset >= f.Offset && (offset+size <= f.Offset+f.Type.Size || isOpenArray(f.Type))
		})
		if i < 0 || reserved(t.Fields[i].Name) {
			break
		}
		text, t, offset = member(text, t.Fields[i].Name), t.Fields[i].Type, offset-t.Fields[i].Offset
	}
	if structure != "" {
		return structure
	}
	return text
}
