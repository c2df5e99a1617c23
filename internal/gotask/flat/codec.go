package flat

import (
	"encoding/binary"
	"reflect"
	"unsafe"
)

const nilSlice = 1<<64 - 1

// Size returns the length of the encoding of the value at p.
func (c *Codec) Size(p unsafe.Pointer) (size int) {
	c.walk(p, func(piece []byte) { size += len(piece) }, func(uint64) { size += 8 })
	return size
}

// Encode writes the value at p to out, which has room for Size bytes.
func (c *Codec) Encode(out []byte, p unsafe.Pointer) {
	c.walk(p, func(piece []byte) { out = out[copy(out, piece):] }, func(n uint64) {
		binary.LittleEndian.PutUint64(out, n)
		out = out[8:]
	})
}

// walk visits the pieces of the encoding in order.
func (c *Codec) walk(p unsafe.Pointer, bytes func([]byte), length func(uint64)) {
	switch kind := c.typ.Kind(); {
	case c.plain:
		bytes(unsafe.Slice((*byte)(p), c.typ.Size()))
	case kind == reflect.Struct:
		for _, f := range c.fields {
			f.walk(unsafe.Add(p, f.offset), bytes, length)
		}
	case kind == reflect.Array:
		c.elem.walkRow(p, c.typ.Len(), bytes, length)
	case kind == reflect.String:
		s := *(*string)(p)
		length(uint64(len(s)))
		bytes(unsafe.Slice(unsafe.StringData(s), len(s)))
	case *(*[]byte)(p) == nil:
		length(nilSlice)
	default:
		s := *(*[]byte)(p) // for its pointer and length
		length(uint64(len(s)))
		c.elem.walkRow(unsafe.Pointer(unsafe.SliceData(s)), len(s), bytes, length)
	}
}

func (c *Codec) walkRow(p unsafe.Pointer, n int, bytes func([]byte), length func(uint64)) {
	size := int(c.typ.Size())
	if c.plain {
		bytes(unsafe.Slice((*byte)(p), n*size))
		return
	}
	for i := range n {
		c.walk(unsafe.Add(p, i*size), bytes, length)
	}
}

// Decode reads the encoding at in into the zero value at p, with strings and
// slices on this SBC's heap. It returns where the encoding ends.
func (c *Codec) Decode(p, in unsafe.Pointer) unsafe.Pointer {
	switch kind := c.typ.Kind(); {
	case c.plain:
		return c.decodeRow(p, 1, in)
	case kind == reflect.Struct:
		for _, f := range c.fields {
			in = f.Decode(unsafe.Add(p, f.offset), in)
		}
		return in
	case kind == reflect.Array:
		return c.elem.decodeRow(p, c.typ.Len(), in)
	}
	n := binary.LittleEndian.Uint64(unsafe.Slice((*byte)(in), 8))
	in = unsafe.Add(in, 8)
	switch {
	case n == nilSlice:
		return in
	case c.typ.Kind() == reflect.String:
		*(*string)(p) = string(unsafe.Slice((*byte)(in), n))
		return unsafe.Add(in, n)
	}
	row := reflect.MakeSlice(c.typ, int(n), int(n)).UnsafePointer()
	*(*sliceHeader)(p) = sliceHeader{row, int(n), int(n)}
	return c.elem.decodeRow(row, int(n), in)
}

type sliceHeader struct {
	data             unsafe.Pointer
	length, capacity int
}

func (c *Codec) decodeRow(p unsafe.Pointer, n int, in unsafe.Pointer) unsafe.Pointer {
	size := int(c.typ.Size())
	if c.plain {
		return unsafe.Add(in, copy(unsafe.Slice((*byte)(p), n*size), unsafe.Slice((*byte)(in), n*size)))
	}
	for i := range n {
		in = c.Decode(unsafe.Add(p, i*size), in)
	}
	return in
}
