package value

import (
	"errors"
	"fmt"
	"strings"

	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

const (
	maxChanges     = 8   // parts that one store is shown to have written
	maxWatchedText = 256 // a longer array of characters is shown by its elements
)

// Watchable is Eval for the memory that a watchpoint is to cover. bare says that it was given by its address.
func (r Request) Watchable() (v Value, bare bool, err error) {
	r.headers = true
	if v, err = r.Eval(r.Text); err != nil {
		return v, false, err
	}
	bare = !v.InMemory
	switch takesAddress := strings.HasPrefix(r.Text, "&") && v.Type.Kind == debuginfo.Pointer; {
	case bare && v.Type != long && !takesAddress:
		return v, bare, errors.New("it is not in memory: the compiler has put it in a register, or left it out; build with -O0")
	case takesAddress && r.size == "":
		v, err = r.target(v)
	default:
		v, err = r.Writable(r.Text)
	}
	if _, size := v.Span(); err == nil && size == 0 {
		err = fmt.Errorf("the size of %s is not known: watch one element, or add 'size BYTES'", v.Type.Name)
	}
	return v, bare, err
}

// Span gives the bytes of memory that v lies in.
func (v Value) Span() (addr snapshot.Hex, size uint64) {
	size, _ = v.extent()
	return v.Addr, size
}

// A Change is a part of a variable that a store has written. Its values are copies.
type Change struct {
	Name     string
	Old, New Value
}

// Changes says what a store has just done to v, which is called name. The store has replaced the bytes old, at addr.
// A bit-field counts only if its value has changed, since the code that sets one writes its neighbours too.
func (s Scope) Changes(name string, v Value, addr snapshot.Hex, old []byte) (changes []Change) {
	end, touched := addr+snapshot.Hex(len(old)), false
	var visit func(name string, v Value, depth int)
	visit = func(name string, v Value, depth int) {
		start, size := v.Span()
		if start >= end || start+snapshot.Hex(size) <= addr || size == 0 || depth > maxDepth || len(changes) == maxChanges {
			return
		}
		switch t := v.Type; {
		case t.Kind == debuginfo.Struct:
			for _, m := range members(v) {
				visit(memberName(name, m.name), m.Value, depth+1)
			}
		case t.Kind == debuginfo.Array && (!t.Elem().Char || size > maxWatchedText):
			step := max(t.Elem().Size, 1)
			for i := uint64(max(addr, start)-start) / step; i < t.Count && start+snapshot.Hex(i*step) < end; i++ {
				visit(fmt.Sprintf("%s[%d]", postfixable(name), i), v.element(i), depth+1)
			}
		case t.Kind != debuginfo.Opaque && size <= maxWatchedText:
			touched = true
			change := s.change(name, v, addr, old)
			if v.bits == 0 || s.Show(change.Old).Text != s.Show(change.New).Text {
				changes = append(changes, change)
			}
		}
	}
	if visit(name, v, 0); !touched { // padding, or memory of no known type
		return []Change{s.change(addr.String(), Raw(addr, uint64(len(old))), addr, old)}
	}
	return changes
}

func (s Scope) change(name string, v Value, addr snapshot.Hex, old []byte) Change {
	start, size := v.Span()
	c := Change{name, v, v}
	c.Old.InMemory, c.New.InMemory = false, false
	c.Old.bytes, _ = s.read(v, size)
	c.New.bytes, _ = s.read(v, size)
	copy(c.Old.bytes[max(addr, start)-start:], old[max(addr, start)-addr:])
	return c
}

func memberName(whole, member string) string {
	if pointer, ok := strings.CutPrefix(whole, "*"); ok {
		return postfixable(pointer) + "->" + member
	}
	return postfixable(whole) + "." + member
}

// postfixable returns an expression in a form that a member or a subscript can follow.
func postfixable(text string) string {
	if strings.HasPrefix(text, "*") {
		return "(" + text + ")"
	}
	return strings.TrimPrefix(text, "&")
}
