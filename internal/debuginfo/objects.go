package debuginfo

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Bounds on the search, for a heap may be large or damaged.
const (
	maxSteps      = 1 << 17
	maxExpression = 60
)

// Objects finds the expression by which a program reaches one of the library's synchronization
// objects, such as accounts[2].lock or bank->ledger. It follows pointers from the variables that it is given.
type Objects struct {
	Checked bool // the program's heap blocks have an abi.BlockHeader

	read   WordReader
	places []place
	seen   map[target]bool
	leads  map[*Type]bool
	steps  int
}

// A place is a variable, or the values that a pointer leads to.
type place struct {
	target
	text    string // the variable, or the pointer
	count   uint64 // 0 for a variable
	isLocal bool   // text begins with a local variable
}

type target struct {
	addr abi.Addr
	typ  *Type
}

// NewObjects returns Objects that know of no variable yet.
func NewObjects(read WordReader) *Objects {
	return &Objects{read: read, seen: map[target]bool{}, leads: map[*Type]bool{}}
}

// Add takes in variables, and all that they lead to. Earlier variables and shorter paths are preferred.
func (o *Objects) Add(variables []Variable, areLocal bool) {
	next := len(o.places)
	for _, v := range variables {
		switch t := v.Type(); {
		case v.Library || !o.leadsToObject(t):
		case v.Addr != 0:
			o.places = append(o.places, place{target{v.Addr, t}, v.Name, 0, areLocal})
		case len(v.Bytes) == 8 && isPointer(t):
			o.follow(v.Name, abi.Addr(binary.LittleEndian.Uint64(v.Bytes)), t, areLocal)
		}
	}
	for ; next < len(o.places); next++ {
		p := o.places[next]
		for i := uint64(0); i < max(p.count, 1) && o.steps < maxSteps; i++ {
			o.scan(p.element(i), p.addr+abi.Addr(i*p.typ.Size), p.typ, p.isLocal)
		}
	}
}

// Name returns the expression for the object at addr, or "", and whether that begins with a local variable.
func (o *Objects) Name(addr abi.Addr) (text string, isLocal bool) {
	for _, variables := range []bool{true, false} {
		for _, p := range o.places {
			offset := uint64(addr - p.addr)
			if variables != (p.count == 0) || offset >= max(p.count, 1)*p.typ.Size {
				continue
			}
			if text := descend(p.element(offset/p.typ.Size), p.typ, offset%p.typ.Size); text != "" {
				return text, p.isLocal
			}
		}
	}
	return "", false
}

// isObject reports whether t is one of the library's opaque structures, such as pthread_mutex_t or sem_t.
func isObject(t *Type) bool {
	opaque := t.Kind == Struct && len(t.Fields) != 0 && reserved(t.Fields[0].Name)
	return opaque && (strings.HasSuffix(t.Name, "_t") || strings.HasPrefix(t.Original, "__pthread_") || t.Original == "__bp_lock" || t.Original == "__bp_event")
}

func isPointer(t *Type) bool { return t.Kind == Pointer || t.Kind == Reference }

// leadsToObject reports whether a value of type t may hold an object, or a way to one.
func (o *Objects) leadsToObject(t *Type) bool {
	leads, known := o.leads[t]
	if !known {
		visited := map[*Type]bool{}
		var visit func(t *Type) bool
		visit = func(t *Type) bool {
			if visited[t] {
				return false
			}
			if visited[t] = true; isPointer(t) || t.Kind == Array {
				return visit(t.Elem())
			}
			return isObject(t) || slices.ContainsFunc(t.Fields, func(f Field) bool { return visit(f.Type) })
		}
		leads = visit(t)
		o.leads[t] = leads
	}
	return leads
}

// scan follows the pointers within one value.
func (o *Objects) scan(text string, addr abi.Addr, t *Type, isLocal bool) {
	switch o.steps++; {
	case o.steps > maxSteps || len(text) > maxExpression || isObject(t) || !o.leadsToObject(t):
	case isPointer(t):
		to, _ := o.read(addr)
		o.follow(text, abi.Addr(to), t, isLocal)
	case t.Kind == Array:
		for i := uint64(0); i < t.Count && o.steps < maxSteps; i++ {
			o.scan(index(text, i), addr+abi.Addr(i*t.Elem().Size), t.Elem(), isLocal)
		}
	default:
		for _, f := range t.Fields {
			o.scan(member(text, f.Name), addr+abi.Addr(f.Offset), f.Type, isLocal)
		}
	}
}

func (o *Objects) follow(text string, addr abi.Addr, pointer *Type, isLocal bool) {
	to := target{addr, pointer.Elem()}
	if _, exists := o.read(addr); !exists || o.seen[to] || to.typ.Size == 0 {
		return
	}
	o.seen[to] = true
	count := max(o.blockSize(addr)/to.typ.Size, 1)
	if pointer.Kind == Reference {
		count = 0
	}
	o.places = append(o.places, place{to, text, count, isLocal})
}

// blockSize returns the room in the block of malloc's that begins at addr, or 0. The header before a block begins with
// its size and some flags. If addr is no block's start, an expression may index too far, but still has the right address.
func (o *Objects) blockSize(addr abi.Addr) uint64 {
	const header, alignment = 8, 16
	head, _ := o.read(addr - header)
	size := uint64(uint32(head)) &^ (alignment - 1)
	if o.Checked {
		head, _ = o.read(addr - abi.Addr(binary.Size(abi.BlockHeader{})))
		size = uint64(uint32(head)) + header
	}
	if addr%alignment != 0 || addr >= abi.ProgramEnd || size == 0 || size > uint64(abi.ProgramEnd-addr) {
		return 0
	}
	return size - header
}

func (p place) element(i uint64) string {
	switch p.count {
	case 0:
		return p.text
	case 1:
		return "*" + p.text
	}
	return index(p.text, i)
}

func index(text string, i uint64) string {
	if strings.HasPrefix(text, "*") {
		text = "(" + text + ")"
	}
	return fmt.Sprintf("%s[%d]", text, i)
}

func member(text, name string) string {
	switch pointer, found := strings.CutPrefix(text, "*"); {
	case name == "" || reserved(name): // the lock within a Monitor goes by that monitor's name
		return text
	case found && strings.HasPrefix(pointer, "*"):
		return "(" + pointer + ")->" + name
	case found:
		return pointer + "->" + name
	}
	return text + "." + name
}

// descend returns the expression for the object that lies at an offset in a value, or "".
func descend(text string, t *Type, offset uint64) string {
	for range 4 * maxHops {
		i := slices.IndexFunc(t.Fields, func(f Field) bool { return offset-f.Offset < f.Type.Size })
		switch {
		case isObject(t) && offset == 0:
			return text
		case t.Kind == Array && t.Elem().Size != 0:
			text, t, offset = index(text, offset/t.Elem().Size), t.Elem(), offset%t.Elem().Size
		case i >= 0:
			text, t, offset = member(text, t.Fields[i].Name), t.Fields[i].Type, offset-t.Fields[i].Offset
		default:
			return ""
		}
	}
	return ""
}
