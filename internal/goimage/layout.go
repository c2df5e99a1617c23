package goimage

import (
	"reflect"
	"strings"
	"sync"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A Layout describes abi.Tables, without its HostArea, and abi.Trace, as one build has them.
type Layout struct{ Tables, Trace *Type }

// A Type is a structure, an array, or else a number of Size bytes.
type Type struct {
	Size uint64

	Fields []Field `json:",omitempty"` // of a structure, with those of the structures that it embeds
	Elem   *Type   `json:",omitempty"` // of an array

	Signed bool              `json:",omitempty"`
	Values map[string]uint64 `json:",omitempty"` // of an enumeration, by their names
}

// A Field is a part of a structure.
type Field struct {
	Name   string
	Offset uint64
	Type   *Type
}

func (t *Type) isNumber() bool { return t.Fields == nil && t.Elem == nil }

// Own returns the layout of this build. It must not be changed.
var Own = sync.OnceValue(func() *Layout {
	known := readEnumerations()
	return &Layout{Tables: known.describe(reflect.TypeFor[abi.Tables]()), Trace: known.describe(reflect.TypeFor[abi.Trace]())}
})

// IsOwn reports whether l is the layout of this build.
func (l *Layout) IsOwn() bool { return reflect.DeepEqual(l, Own()) }

func (e enumerations) describe(t reflect.Type) *Type {
	described := &Type{Size: uint64(t.Size())}
	switch {
	case t.PkgPath() == "sync/atomic":
		described.Signed = strings.HasPrefix(t.Name(), "Int")
	case t.Kind() == reflect.Struct:
		described.Fields = e.describeFields(t)
	case t.Kind() == reflect.Array:
		described.Elem = e.describe(t.Elem())
	default:
		described.Signed, described.Values = reflect.Zero(t).CanInt(), e[t.Name()]
	}
	return described
}

// describeFields leaves out padding, and what only package abi itself can read.
func (e enumerations) describeFields(t reflect.Type) (fields []Field) {
	for f := range t.Fields() {
		if !f.IsExported() || f.Type == reflect.TypeFor[abi.HostArea]() {
			continue
		}
		switch inner := e.describe(f.Type); {
		case f.Type.Kind() == reflect.Struct && f.Type.PkgPath() != "sync/atomic" && inner.Fields == nil: // none of it can be read
		case f.Anonymous && inner.Fields != nil:
			for _, promoted := range inner.Fields {
				promoted.Offset += uint64(f.Offset)
				fields = append(fields, promoted)
			}
		default:
			fields = append(fields, Field{f.Name, uint64(f.Offset), inner})
		}
	}
	return fields
}
