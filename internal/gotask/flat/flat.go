// Package flat carries Go values between SBCs. Each SBC has a heap of its own,
// so a pointer means nothing on another; strings and slices go by copy, and any
// other value that holds a pointer is refused.
//
// The encoding is a value's fields in order. One without strings or slices
// stands as it does in memory; a string or slice is a length of eight bytes, -1
// for nil, and then its contents.
package flat

import (
	"errors"
	"fmt"
	"reflect"
	"sync"

	"github.com/concurrent-c/backplane/internal/abi"
)

// ErrPointer is wrapped by every refusal.
var ErrPointer = errors.New("the value cannot pass between SBCs")

// A Codec encodes the values of one type.
type Codec struct {
	typ    reflect.Type
	plain  bool
	bound  string
	elem   *Codec  // of an array or a slice
	fields []field // of a structure
}

type field struct {
	offset uintptr
	*Codec
}

// Plain reports whether a value's encoding is just its memory.
func (c *Codec) Plain() bool { return c.plain }

// A Local is a number that has a meaning only on its own machine, as an abi.Addr has.
type Local uint64

// Bound names the first part of a value that holds one of those, and its type. It is empty if there is none.
func (c *Codec) Bound() string { return c.bound }

// A use says what is to be done with a type's values.
type use struct {
	typ     reflect.Type
	inPlace bool
}

var codecs sync.Map // use → *Codec

// For returns the codec for copying values of a type.
func For(t reflect.Type) (*Codec, error) { return lookUp(use{t, false}) }

// Of is For with a type parameter.
func Of[T any]() (*Codec, error) { return For(reflect.TypeFor[T]()) }

// CheckInPlace says why a type's values cannot live in global memory, if they
// cannot. There they may hold locks, but not strings or slices.
func CheckInPlace(t reflect.Type) error {
	_, err := lookUp(use{t, true})
	return err
}

func lookUp(u use) (*Codec, error) {
	if c, ok := codecs.Load(u); ok {
		return c.(*Codec), nil
	}
	b := builder{inPlace: u.inPlace, made: map[reflect.Type]*Codec{}}
	c := b.build(u.typ, u.typ.String())
	if b.err != nil {
		return nil, b.err
	}
	c.bound = b.bound
	codecs.Store(u, c)
	return c, nil
}

type builder struct {
	inPlace bool
	made    map[reflect.Type]*Codec // also ends the recursion of a type that holds a slice of itself
	bound   string
	err     error
}

func (b *builder) refuse(path, format string, args ...any) {
	if b.err == nil {
		b.err = fmt.Errorf("%w: %s %s", ErrPointer, path, fmt.Sprintf(format, args...))
	}
}

func (b *builder) build(t reflect.Type, path string) *Codec {
	if c := b.made[t]; c != nil {
		return c
	}
	c := &Codec{typ: t}
	b.made[t] = c
	switch kind := t.Kind(); {
	case kind <= reflect.Complex128:
		c.plain = true
	case kind == reflect.Array:
		c.elem = b.build(t.Elem(), path+"[i]")
		c.plain = c.elem.plain
	case b.inPlace && t.PkgPath() == "sync":
		b.refuse(path, "is of type %s, which wakes only the goroutines of one SBC; use package locks", t)
	case kind == reflect.Struct:
		b.buildStruct(c, path)
	case kind != reflect.String && kind != reflect.Slice:
		b.refuse(path, "is of type %s, which points into one SBC's heap", t)
	case b.inPlace:
		b.refuse(path, "is of type %s, whose contents would stay in one SBC's heap; use an array", t)
	case kind == reflect.Slice:
		c.elem = b.build(t.Elem(), path+"[i]")
	}
	return c
}

func (b *builder) buildStruct(c *Codec, path string) {
	plain := true
	for f := range c.typ.Fields() {
		if !b.inPlace && (f.Type == reflect.TypeFor[abi.Lock]() || f.Type == reflect.TypeFor[[0]abi.Lock]() || f.Type == reflect.TypeFor[abi.Event]()) {
			b.refuse(path, "is of type %s, and a copy would be another one; pass the smp.Global that holds it", c.typ)
		}
		if b.bound == "" && (f.Type == reflect.TypeFor[abi.Addr]() || f.Type == reflect.TypeFor[Local]()) {
			b.bound = fmt.Sprintf("%s is of type %s", path, c.typ)
		}
		inner := b.build(f.Type, path+"."+f.Name)
		c.fields = append(c.fields, field{f.Offset, inner})
		plain = plain && inner.plain
	}
	c.plain = plain
}
