package goimage

import (
	"reflect"
	"testing"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

type (
	oldColour uint8
	newColour uint16

	oldItem struct {
		Colour  oldColour
		Debt    int16
		Count   uint16
		Retired uint64
	}
	oldShelf struct {
		Name  [24]byte
		Items [3]oldItem
		Total uint64
	}

	Stock struct {
		Count uint64
		Debt  int64
	}
	newItem struct {
		Added uint8
		Stock
		Colour newColour
	}
	newShelf struct {
		Total uint64
		Items [2]newItem
		Name  [5]byte
		Guard byte
	}
)

var colours = enumerations{"oldColour": {"Red": 1, "Blue": 2}, "newColour": {"Blue": 1, "Green": 2, "Red": 300}}

func bytesOf[T any](value *T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(value)), unsafe.Sizeof(*value))
}

func TestAConversionGoesByNamesInPartsOfAnySize(t *testing.T) {
	old := oldShelf{Name: [24]byte([]byte("abcdefghijklmnopqrstuvwx")), Items: [3]oldItem{{1, -5, 65535, 9}, {2, 6, 7, 9}, {2, 8, 8, 9}}, Total: 1 << 40}
	want := newShelf{Total: 1 << 40, Items: [2]newItem{{0, Stock{65535, -5}, 300}, {0, Stock{7, 6}, 1}}, Name: [5]byte([]byte("abcde"))}
	c, err := NewConversion(colours.describe(reflect.TypeFor[newShelf]()), colours.describe(reflect.TypeFor[oldShelf]()))
	if err != nil {
		t.Fatal(err)
	}
	from := bytesOf(&old)
	for size := 8; size <= len(from); size += 8 {
		var got newShelf
		for offset := 0; offset < len(from); offset += size {
			c.Apply(bytesOf(&got), from[offset:min(offset+size, len(from))], uint64(offset))
		}
		if got != want {
			t.Errorf("in parts of %d bytes: %+v", size, got)
		}
	}
}

func TestAnImpossibleLayoutIsRefused(t *testing.T) {
	for name, damage := range map[string]func(shelf *Type){
		"a field beyond the end":  func(s *Type) { s.Fields[2].Offset = 1<<64 - 4 },
		"a field over the end":    func(s *Type) { s.Fields[1].Type.Size = 1 << 63 },
		"a field with no type":    func(s *Type) { s.Fields[0].Type = nil },
		"a number of three bytes": func(s *Type) { s.Fields[2].Type.Size = 3 },
		"elements of no size":     func(s *Type) { s.Fields[1].Type.Elem.Size = 0 },
		"elements of any size":    func(s *Type) { s.Fields[1].Type.Elem.Size = 1<<64 - 8 },
		"a number for an array":   func(s *Type) { s.Fields[0].Type = &Type{Size: 8} },
	} {
		from := colours.describe(reflect.TypeFor[oldShelf]())
		damage(from)
		if _, err := NewConversion(colours.describe(reflect.TypeFor[newShelf]()), from); err == nil {
			t.Errorf("%s is accepted", name)
		}
	}
}

func TestEnumerationsAreReadAsTheCompilerReadsThem(t *testing.T) {
	found := readEnumerations()
	if found["State"]["Dead"] != uint64(abi.Dead) || found["TraceKind"]["TracePriority"] != uint64(abi.TracePriority) || found["SelectFlags"] != nil {
		t.Error(found)
	}
}
