package debuginfo

import (
	"debug/dwarf"
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/go-delve/delve/pkg/dwarf/op"
)

// A measure gives the length of one dimension of an array, or 0 if that is not known.
type measure func(dimension *node) uint64

func (n *node) constantLength() uint64 {
	if last, ok := attribute[int64](n, dwarf.AttrUpperBound); ok {
		return uint64(last + 1)
	}
	return uint64(n.number(dwarf.AttrCount))
}

func (n *node) lengths(of measure) (counts []uint64) {
	for _, c := range n.children[:min(len(n.children), maxHops)] {
		counts = append(counts, of(c))
	}
	return counts
}

func brackets(counts []uint64) (text string) {
	for _, count := range counts {
		if text += "["; count != 0 {
			text += strconv.FormatUint(count, 10)
		}
		text += "]"
	}
	return text
}

func arrayOf(elem *Type, counts []uint64) *Type {
	base := elem.Name
	for i, count := range slices.Backward(counts) {
		inner := elem
		elem = &Type{Kind: Array, Name: base + brackets(counts[i:]), Size: count * inner.Size, Count: count, elem: func() *Type { return inner }}
	}
	return elem
}

// measured is the type n with the lengths that its variable-length arrays have now, or nil if it has none.
func (n *node) measured(by measure, depth int) *Type {
	if n == nil || depth > maxHops {
		return nil
	}
	if _, qualifier := prefixes[n.Tag]; !qualifier && !slices.Contains([]dwarf.Tag{dwarf.TagArrayType, dwarf.TagPointerType, dwarf.TagTypedef}, n.Tag) {
		return nil
	}
	inner := n.typeNode().measured(by, depth+1)
	switch {
	case n.Tag == dwarf.TagArrayType && inner != nil:
		return arrayOf(inner, n.lengths(by))
	case n.Tag == dwarf.TagArrayType && !slices.Equal(n.lengths(by), n.lengths((*node).constantLength)):
		return arrayOf(n.typeOf(0), n.lengths(by))
	case n.Tag == dwarf.TagPointerType && inner != nil:
		return PointerTo(inner)
	}
	return inner
}

// measureIn reads lengths from a frame. gcc gives the last index as an expression, or as a hidden variable.
func (info *Info) measureIn(a *activation, read WordReader) measure {
	return func(dimension *node) uint64 {
		count := dimension.constantLength()
		survive(func() {
			switch last, _ := attribute[any](dimension, dwarf.AttrUpperBound); last := last.(type) {
			case []byte:
				if modestExpression(last) { // adding here keeps a last index of 0 apart from a failure
					value, _ := a.evaluate(append(slices.Clip(last), byte(op.DW_OP_plus_uconst), 1), read)
					count = uint64(value)
				}
			case dwarf.Offset:
				v := info.locate(dimension.tree.at[last], a, read)
				if len(v.Bytes) == 8 {
					count = binary.LittleEndian.Uint64(v.Bytes) + 1
				} else if word, ok := read(v.Addr); ok {
					count = word + 1
				}
			}
		})
		return count
	}
}
