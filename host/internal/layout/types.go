package layout

import (
	"errors"

	"github.com/concurrent-c/backplane/internal/debuginfo"
)

const word = 8

// The values of Least.
const (
	always       = 0
	unlessZero   = 1
	leastAddress = 1 << 16 // nothing lies below it, so null and a small integer in a pointer may be sent
)

// runTimeTypes are the types of the run-time's headers that mean something on one machine only.
// Monitors, mailboxes and sync variables are found by the locks and events in them.
var runTimeTypes = map[string]contents{
	"bp_channel":         single(unlessZero, "a channel"),
	"ada_master":         single(unlessZero, "an Ada master"), // its first word is 0 in ada_library, which every machine has
	"__bp_lock":          single(always, "a lock"),
	"__bp_event":         single(always, "an event"),
	"__bp_message_queue": single(always, "a message queue"),
}

// A run is a Bound within a type.
type run struct {
	offset, count, stride, least uint64
	path                         string // as ".rows[].name"
	what                         string // as "a pointer"
}

// contents is what a type holds of one machine.
type contents struct {
	runs       []run
	incomplete bool // the members of some part are not known
}

func single(least uint64, what string) contents {
	return contents{runs: []run{{count: 1, stride: word, least: least, what: what}}}
}

// A finder searches types, each once.
type finder struct {
	found map[*debuginfo.Type]contents
	room  int // bytes left for runs, which can double with each level of structures
	err   error
}

func newFinder() *finder {
	return &finder{found: map[*debuginfo.Type]contents{}, room: 64 << 20}
}

// spend reports whether there is room for one more run.
func (f *finder) spend(r run) bool {
	const overhead = 64
	if f.room -= overhead + len(r.path); f.room < 0 {
		f.err = errors.New("the types of the program's parameters have too many pointers to list")
	}
	return f.room >= 0
}

func (f *finder) in(t *debuginfo.Type) contents {
	c, known := f.found[t]
	if !known {
		f.found[t] = contents{incomplete: true} // in a damaged image a type may contain itself
		c = f.search(t)
		f.found[t] = c
	}
	return c
}

func (f *finder) search(t *debuginfo.Type) contents {
	if c, ok := runTimeTypes[t.Original]; ok {
		return c
	}
	switch {
	case t.Kind == debuginfo.Pointer && t.Elem().Kind != debuginfo.Function: // in C a transaction pointer has a function's type too
		return single(leastAddress, "a pointer")
	case t.Kind == debuginfo.Reference && t.Elem().Kind != debuginfo.Function:
		return single(leastAddress, "a reference")
	case t.Kind == debuginfo.Struct:
		return f.inMembers(t.Fields)
	case t.Kind == debuginfo.Array && t.Count != 0:
		return f.inElements(t.Elem(), t.Count)
	}
	return contents{incomplete: t.Incomplete}
}

func (f *finder) inMembers(members []debuginfo.Field) (c contents) {
	for _, m := range members {
		if m.Bits != 0 && m.Bits != 8*word {
			continue
		}
		step := "." + m.Name
		if m.Name == "" || m.Name == "_M_elems" { // a std::array is indexed as the array in it
			step = ""
		}
		inner := f.in(m.Type)
		c.incomplete = c.incomplete || inner.incomplete
		for _, r := range inner.runs {
			r.offset, r.path = m.Offset+r.offset, step+r.path
			if !f.spend(r) {
				return c
			}
			c.runs = append(c.runs, r)
		}
	}
	return c
}

func (f *finder) inElements(element *debuginfo.Type, count uint64) contents {
	inner := f.in(element)
	c := contents{incomplete: inner.incomplete}
	for _, r := range inner.runs {
		r.path = "[]" + r.path
		copies, apart := uint64(1), uint64(0)
		switch {
		case r.least == always: // the first element is enough
		case r.count*r.stride == element.Size: // the run goes on in the next element
			r.count *= count
		case r.count <= count: // a run across the elements, for each word of one
			copies, apart = r.count, r.stride
			r.count, r.stride = count, element.Size
		default: // a run for each element
			copies, apart = count, element.Size
		}
		for range copies {
			if !f.spend(r) {
				return c
			}
			c.runs = append(c.runs, r)
			r.offset += apart
		}
	}
	return c
}
