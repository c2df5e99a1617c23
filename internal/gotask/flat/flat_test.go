package flat

import (
	"bytes"
	"errors"
	"reflect"
	"strings"
	"sync"
	"testing"
	"unsafe"

	"pgregory.net/rapid"

	"github.com/concurrent-c/backplane/internal/abi"
)

type point struct {
	Tag  uint8
	X, Y int64
}

type record struct {
	Flag   bool
	Name   string
	Points []point
	Pair   [2]string
	Rows   [][]int16
	Empty  []struct{}
}

type tree struct {
	Label    string
	Branches []tree
}

type fataler interface{ Fatalf(string, ...any) }

// roundTrip returns a value's encoding, once it has been seen to decode to an equal value that does not use it.
func roundTrip[T any](t fataler, value T) []byte {
	codec, err := For(reflect.TypeFor[T]())
	if err != nil {
		t.Fatalf("%v", err)
	}
	size := codec.Size(unsafe.Pointer(&value))
	buffer := make([]byte, size+1) // so that the end is a valid pointer
	codec.Encode(buffer[:size], unsafe.Pointer(&value))
	encoding := bytes.Clone(buffer[:size])
	var got T
	if end := codec.Decode(unsafe.Pointer(&got), unsafe.Pointer(&buffer[0])); end != unsafe.Pointer(&buffer[size]) {
		t.Fatalf("decoding did not end after %d bytes", size)
	}
	if clear(buffer); !reflect.DeepEqual(got, value) {
		t.Fatalf("%#v came back as %#v", value, got)
	}
	return encoding
}

func TestValuesComeBackEqual(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		roundTrip(t, rapid.Make[record]().Draw(t, "record"))
		roundTrip(t, rapid.Make[[3]point]().Draw(t, "points"))
	})
	roundTrip(t, tree{"root", []tree{{"leaf", nil}, {"", []tree{{"deep", []tree{}}}}}})
	roundTrip(t, struct{}{})
}

func TestTheEncodingIsAsDocumented(t *testing.T) {
	for want, got := range map[string][]byte{
		"\x02\x01":                           roundTrip(t, uint16(0x102)),
		"\x02\x00\x00\x00\x00\x00\x00\x00hi": roundTrip(t, "hi"),
		"\xff\xff\xff\xff\xff\xff\xff\xff":   roundTrip(t, []int(nil)),
		"\x00\x00\x00\x00\x00\x00\x00\x00":   roundTrip(t, []int{}),
	} {
		if string(got) != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestOnlyValuesWithoutStringsOrSlicesArePlain(t *testing.T) {
	for value, want := range map[any]bool{1.5: true, [2]point{}: true, "": false, [1]struct{ S string }{}: false} {
		if codec, err := For(reflect.TypeOf(value)); err != nil || codec.Plain() != want {
			t.Errorf("%T: plain is not %v, or %v", value, want, err)
		}
	}
}

func TestARefusalNamesThePartAtFault(t *testing.T) {
	for _, c := range []struct {
		typ             reflect.Type
		copied, inPlace string // words of the error, or "" for none
	}{
		{reflect.TypeFor[point](), "", ""},
		{reflect.TypeFor[struct{ A [2]struct{ P *int } }](), ".A[i].P is of type *int", ".A[i].P is of type *int"},
		{reflect.TypeFor[map[int]int](), "points into", "points into"},
		{reflect.TypeFor[chan int](), "points into", "points into"},
		{reflect.TypeFor[func()](), "points into", "points into"},
		{reflect.TypeFor[any](), "points into", "points into"},
		{reflect.TypeFor[unsafe.Pointer](), "points into", "points into"},
		{reflect.TypeFor[[]*int](), "[i] is of type *int", "use an array"},
		{reflect.TypeFor[record](), "", ".Name is of type string"},
		{reflect.TypeFor[struct{ L abi.Lock }](), "a copy would be another one", ""},
		{reflect.TypeFor[struct{ E abi.Event }](), "a copy would be another one", ""},
		{reflect.TypeFor[struct{ M sync.Mutex }](), "", "use package locks"},
	} {
		check := func(use string, err error, want string) {
			if want == "" && err != nil || want != "" && !(errors.Is(err, ErrPointer) && strings.Contains(err.Error(), want)) {
				t.Errorf("%v, %s: got %v, want %q", c.typ, use, err, want)
			}
		}
		_, err := For(c.typ)
		check("copied", err, c.copied)
		check("in place", CheckInPlace(c.typ), c.inPlace)
	}
}
