// Package value finds a program's variables, and reads and writes them by their types.
package value

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// maxScalar is the size of the widest number.
const maxScalar = 16

var errNotKept = errors.New("optimized out")

// Value is an object in memory, or else a value that has no address.
type Value struct {
	Type     *debuginfo.Type
	Addr     snapshot.Hex
	InMemory bool

	bytes     []byte // if it is not in memory; nil if the compiler has not kept it
	bit, bits uint64 // of a bit-field
}

// Scope is where names are looked up and memory is read.
type Scope struct {
	*core.Core
	PID   snapshot.PID // whose locals come first, if anyone's
	Alone bool         // no other process's locals are searched
	SBC   int          // whose local memory is seen

	site *Site // where a condition is evaluated, in place of PID
	dry  bool  // only names and types are checked: every value reads as zeros

	headers bool // a Go string or slice that ends an expression is itself, and not its contents
}

var long = &debuginfo.Type{Kind: debuginfo.Signed, Name: "long", Size: 8}

func word(t *debuginfo.Type, n uint64) Value {
	return Value{Type: t, bytes: binary.LittleEndian.AppendUint64(nil, n)}
}

// At is the object at an address.
func At(t *debuginfo.Type, addr snapshot.Hex) Value {
	return Value{Type: t, Addr: addr, InMemory: true}
}

// Of is a variable's value.
func Of(v debuginfo.Variable) Value {
	return Value{Type: v.Type(), Addr: snapshot.Hex(v.Addr), InMemory: v.Addr != 0, bytes: v.Bytes}
}

// Field is a member of v.
func (v Value) Field(f debuginfo.Field) Value {
	part := Value{Type: f.Type, Addr: v.Addr + snapshot.Hex(f.Offset), InMemory: v.InMemory, bit: f.Bit, bits: f.Bits}
	if f.Offset < uint64(len(v.bytes)) {
		part.bytes = v.bytes[f.Offset:]
	}
	return part
}

func (v Value) element(i uint64) Value {
	elem := v.Type.Elem()
	return v.Field(debuginfo.Field{Type: elem, Offset: i * elem.Size})
}

func (s Scope) read(v Value, size uint64) ([]byte, error) {
	if s.dry {
		return make([]byte, size), nil
	}
	if !v.InMemory {
		if uint64(len(v.bytes)) < size || v.bytes == nil {
			return nil, errNotKept
		}
		return slices.Clone(v.bytes[:size]), nil
	}
	data := make([]byte, size)
	return data, s.Read(s.SBC, v.Addr, data)
}

// extent gives the bytes that a scalar lies in, and how many bits it has.
func (v Value) extent() (size, bits uint64) {
	if v.bits != 0 {
		return (v.bit + v.bits + 7) / 8, v.bits
	}
	return v.Type.Size, 8 * v.Type.Size
}

// container reads those bytes as one number.
func (s Scope) container(v Value) (*big.Int, error) {
	size, bits := v.extent()
	if size == 0 || size > maxScalar+1 || bits > 8*maxScalar || v.Type.Kind >= debuginfo.Array || v.Type.Kind == debuginfo.Opaque {
		return nil, fmt.Errorf("%s is not a number or a pointer", v.Type.Name)
	}
	data, err := s.read(v, size)
	slices.Reverse(data)
	return new(big.Int).SetBytes(data), err
}

func power(bits uint64) *big.Int { return new(big.Int).Lsh(big.NewInt(1), uint(bits)) }

// integer reads a scalar's bits, with a sign if its type has one.
func (s Scope) integer(v Value) (*big.Int, error) {
	n, err := s.container(v)
	if err != nil {
		return nil, err
	}
	_, bits := v.extent()
	n.Mod(n.Rsh(n, uint(v.bit)), power(bits))
	if v.Type.Kind == debuginfo.Signed && n.Bit(int(bits)-1) != 0 {
		n.Sub(n, power(bits))
	}
	return n, nil
}

// word reads a scalar as 64 bits.
func (s Scope) word(v Value) (uint64, error) {
	n, err := s.integer(v)
	if err != nil {
		return 0, err
	}
	return n.Mod(n, power(64)).Uint64(), nil
}

// target is what a pointer or a reference leads to, or an array's first element.
func (s Scope) target(v Value) (Value, error) {
	switch v.Type.Kind {
	case debuginfo.Array:
		return v.element(0), nil
	case debuginfo.Pointer, debuginfo.Reference:
		addr, err := s.word(v)
		return At(v.Type.Elem(), snapshot.Hex(addr)), err
	}
	return v, fmt.Errorf("%s is not a pointer or an array", v.Type.Name)
}

// plain sees through a reference, an smp.Global, a string or a slice.
func (s Scope) plain(v Value) (Value, error) {
	if v.Type.Kind == debuginfo.Reference {
		return s.target(v)
	}
	if named, ok := s.global(v); ok {
		return named, nil
	}
	if v.Type.Sequence {
		return s.contents(v)
	}
	return v, nil
}

// Address is where v is, or what it points to if it is nowhere. The size is 0 if it is not known.
func (s Scope) Address(v Value) (addr snapshot.Hex, size uint64, err error) {
	if v.InMemory {
		return v.Addr, v.Type.Size, nil
	}
	if v.Type != long && v.Type.Kind != debuginfo.Pointer {
		return 0, 0, errors.New("it is not in memory: the compiler has put it in a register, or left it out")
	}
	n, err := s.word(v)
	return snapshot.Hex(n), 0, err
}
