package goimage

import (
	"encoding/binary"
	"errors"
	"slices"
)

// A Conversion copies a value from one layout of its type to another. Fields and the values of
// enumerations are matched by name. What only one of the two layouts has is left alone.
type Conversion struct {
	to, from *Type

	fields []fieldConversion // of a structure
	elem   *Conversion       // of an array
	values map[uint64]uint64 // of an enumeration, those that differ
	same   bool              // the bytes can be copied as they are
}

type fieldConversion struct {
	to, from uint64 // offsets
	*Conversion
}

var errLayout = errors.New("the Go program is damaged: it describes an impossible layout of its kernel's tables")

// NewConversion plans a conversion. It does not trust from, which comes out of an image.
func NewConversion(to, from *Type) (*Conversion, error) {
	c := &Conversion{to: to, from: from}
	switch {
	case from == nil:
		return nil, errLayout
	case to.Fields != nil && from.Fields != nil:
		return c, c.matchFields()
	case to.Elem != nil && from.Elem != nil && from.Elem.Size != 0 && from.Elem.Size <= from.Size:
		elem, err := NewConversion(to.Elem, from.Elem)
		c.elem, c.same = elem, err == nil && elem.same
		return c, err
	case to.isNumber() && from.isNumber() && slices.Contains([]uint64{1, 2, 4, 8}, from.Size):
		c.matchValues()
		return c, nil
	}
	return nil, errLayout
}

func (c *Conversion) matchFields() error {
	for _, to := range c.to.Fields {
		i := slices.IndexFunc(c.from.Fields, func(f Field) bool { return f.Name == to.Name })
		if i < 0 {
			continue
		}
		from := c.from.Fields[i]
		field, err := NewConversion(to.Type, from.Type)
		if err != nil || from.Offset > c.from.Size || from.Type.Size > c.from.Size-from.Offset {
			return errLayout
		}
		c.fields = append(c.fields, fieldConversion{to.Offset, from.Offset, field})
	}
	return nil
}

func (c *Conversion) matchValues() {
	c.values = map[uint64]uint64{}
	for name, from := range c.from.Values {
		if to, known := c.to.Values[name]; known && to != from {
			c.values[from] = to
		}
	}
	c.same = len(c.values) == 0 && c.to.Size == c.from.Size
}

// Apply converts a part of a value. That part begins at an offset in the old layout, which is a
// multiple of eight. to is the whole value in the new layout.
func (c *Conversion) Apply(to, part []byte, offset uint64) { c.apply(to, part, -int64(offset)) }

// apply converts as much of a value as lies in part. The value begins at an index of part, which may be outside it.
func (c *Conversion) apply(to, part []byte, start int64) {
	// These are the bounds of what part holds, as offsets in the value.
	first, end := max(-start, 0), min(int64(len(part))-start, int64(c.from.Size))
	switch {
	case first >= end:
	case c.same:
		copy(to[min(first, int64(c.to.Size)):c.to.Size], part[start+first:start+end])
	case c.elem != nil:
		toSize, fromSize := int64(c.to.Elem.Size), int64(c.from.Elem.Size)
		for i := first / fromSize; i*fromSize < end && i*toSize < int64(c.to.Size); i++ {
			c.elem.apply(to[i*toSize:], part, start+i*fromSize)
		}
	case c.to.Fields != nil:
		for _, f := range c.fields {
			f.apply(to[f.to:], part, start+int64(f.from))
		}
	case end-first == int64(c.from.Size):
		c.convertNumber(to, part[start:start+end])
	}
}

func (c *Conversion) convertNumber(to, from []byte) {
	var word [8]byte
	copy(word[:], from)
	value := binary.LittleEndian.Uint64(word[:])
	if other, differs := c.values[value]; differs {
		value = other
	} else if spare := 64 - 8*len(from); c.from.Signed {
		value = uint64(int64(value) << spare >> spare)
	}
	binary.LittleEndian.PutUint64(word[:], value)
	copy(to[:c.to.Size], word[:])
}
