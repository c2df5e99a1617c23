package debuginfo

import (
	"debug/dwarf"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Go passes a value in registers if all its numbers and pointers fit into those that are left, and on the stack if not.
// Results take the registers afresh, and the stack after the arguments. src/cmd/compile/abi-internal.md has the rules.

// goRegisters are those that carry values, in their order. Integer and floating-point ones have the same numbers.
var goRegisters = []int{10, 11, 12, 13, 14, 15, 16, 17, 8, 9, 18, 19, 20, 21, 22, 23}

// A goScalar is a part of a value that takes one register.
type goScalar struct {
	offset, size uint64
	float        bool
	register     int // once it has been given one
}

// goScalars takes a type apart. An array of several elements cannot go in registers; only its first is listed.
func (n *node) goScalars(offset uint64, depth int) (parts []goScalar, forRegisters bool) {
	const floatEncoding, complexEncoding = 4, 3
	if n == nil || depth > maxHops {
		return nil, false
	}
	switch size, encoding := uint64(n.number(dwarf.AttrByteSize)), n.number(dwarf.AttrEncoding); {
	case n.Tag == dwarf.TagTypedef:
		return n.typeNode().goScalars(offset, depth+1)
	case n.Tag == dwarf.TagArrayType && size == 0:
		return nil, true
	case n.Tag == dwarf.TagArrayType:
		parts, forRegisters = n.typeNode().goScalars(offset, depth+1)
		return parts, forRegisters && n.ownType(0).Count == 1
	case n.Tag == dwarf.TagStructType:
		forRegisters = true
		for _, member := range n.children {
			more, fit := member.typeNode().goScalars(offset+uint64(member.number(dwarf.AttrDataMemberLoc)), depth+1)
			parts, forRegisters = append(parts, more...), forRegisters && fit
		}
		return parts, forRegisters
	case n.Tag != dwarf.TagBaseType: // a pointer or a function
		return []goScalar{{offset: offset, size: wordSize}}, true
	case encoding == complexEncoding:
		return []goScalar{{offset: offset, size: size / 2, float: true}, {offset: offset + size/2, size: size / 2, float: true}}, true
	default:
		return []goScalar{{offset: offset, size: size, float: encoding == floatEncoding}}, true
	}
}

// goAssignment hands out the registers and the stack to a function's arguments, or to its results.
type goAssignment struct {
	integers, floats int
	stack            uint64
}

// assign returns the parts of the next value with their registers, or else its offset on the stack.
func (a *goAssignment) assign(parameter *node) (inRegisters []goScalar, offset uint64) {
	parts, fit := parameter.typeNode().goScalars(0, 0)
	after, alignment := *a, uint64(1)
	for i, part := range parts {
		used := &after.integers
		if part.float {
			used = &after.floats
		}
		if fit = fit && *used < len(goRegisters); fit {
			parts[i].register = goRegisters[*used]
		}
		*used++
		alignment = max(alignment, part.size)
	}
	if fit {
		*a = after
		return parts, 0
	}
	offset = alignUp(a.stack, alignment)
	a.stack = offset + parameter.typeOf(0).Size
	return nil, offset
}

func alignUp(n, alignment uint64) uint64 { return (n + alignment - 1) / alignment * alignment }

// goParameters returns a function's arguments and its results, each in their order.
func (n *node) goParameters() (arguments, results []*node) {
	seen := map[string]bool{} // the compiler describes some twice
	for _, c := range n.children {
		if c.Tag != dwarf.TagFormalParameter || seen[c.name()] {
			continue
		}
		seen[c.name()] = true
		if isResult, _ := attribute[bool](c, dwarf.AttrVarParam); isResult {
			results = append(results, c)
		} else {
			arguments = append(arguments, c)
		}
	}
	return arguments, results
}

// goResult is Result for a Go function. Several results make one structure.
func goResult(function *node, c *abi.Context, read WordReader) (*Variable, error) {
	arguments, results := function.goParameters()
	if len(results) == 0 {
		return nil, nil
	}
	var places goAssignment
	for _, argument := range arguments {
		places.assign(argument)
	}
	places = goAssignment{stack: alignUp(places.stack, wordSize)}

	all, data, types := &Type{Kind: Struct}, []byte{}, []string{}
	for i, result := range results {
		t, name := result.typeOf(0), result.name()
		if t.Size > maxPiece {
			return nil, errors.New("it is too large")
		}
		if strings.HasPrefix(name, "~") {
			name = fmt.Sprintf("[%d]", i)
		}
		all.Fields, types = append(all.Fields, Field{Name: name, Type: t, Offset: uint64(len(data))}), append(types, t.Name)
		parts, offset := places.assign(result)
		data = append(data, goValue(t.Size, parts, offset, c, read)...)
	}
	if all.Name, all.Size = strings.Join(types, ", "), uint64(len(data)); len(results) == 1 {
		all = all.Fields[0].Type
	}
	return &Variable{Name: function.name(), Bytes: data, typ: all}, nil
}

// goValue collects a value from the registers of its parts or, if it has none, from the stack.
func goValue(size uint64, parts []goScalar, offset uint64, c *abi.Context, read WordReader) []byte {
	var data []byte
	for at := abi.Addr(c.X[abi.SP] + wordSize + offset); uint64(len(data)) < size; at += wordSize { // the first word holds ra
		word := uint64(0)
		if parts == nil {
			word, _ = read(at)
		}
		data = littleEndian.AppendUint64(data, word)
	}
	for _, part := range parts {
		word := c.X[part.register]
		if part.float {
			word = c.F[part.register]
		}
		copy(data[min(part.offset, size):], littleEndian.AppendUint64(nil, word)[:min(part.size, wordSize)])
	}
	return slices.Clip(data[:size])
}
