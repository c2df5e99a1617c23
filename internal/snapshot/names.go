package snapshot

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/concurrent-c/backplane/internal/abi"
)

const (
	maxName         = 256
	maxTransactions = 1 << 12
)

func (d *decoder) name(t *abi.Task) string {
	if t.IsProxy {
		return d.nameOf(d.pid(t.ID))
	}
	return label(d.kind(t), d.pid(t.ID))
}

// kind gives a process by its type, a thread by its name if it has one, and any other task by its function.
func (d *decoder) kind(t *abi.Task) string {
	switch {
	case t.ID == abi.MainTask:
		return "main"
	case t.Type == abi.ThreadType && t.Function >= d.machine.Boot().DataStart:
		return "thread " + d.text(t.Function, maxName)
	case t.Type == abi.ThreadType:
		return "thread " + d.symbol(t.Function)
	case t.Spec() != 0:
		return d.typeName(t.Spec())
	}
	return "task " + d.symbol(t.Function)
}

func (d *decoder) symbol(addr abi.Addr) string {
	return Printable(cmp.Or(d.machine.Name(addr), fmt.Sprintf("at %#x", addr)))
}

// object names a lock or an event.
func (d *decoder) object(addr abi.Addr) string {
	if owner := d.task(d.machine.StackOwner(addr)); owner.ID != 0 {
		return "on the stack of " + d.name(owner)
	}
	return d.symbol(addr)
}

func (d *decoder) text(addr abi.Addr, limit int) string {
	rest := d.machine.From(addr)
	text, _, _ := bytes.Cut(rest[:min(limit, len(rest))], []byte{0})
	return cmp.Or(Printable(string(text)), "?")
}

func (d *decoder) typeName(addr abi.Addr) string {
	typ, _ := read[abi.ProcessType](d.machine, addr)
	return d.text(typ.Name, maxName)
}

func (d *decoder) transaction(typeAddr abi.Addr, trans uint64) string {
	typ, _ := read[abi.ProcessType](d.machine, typeAddr)
	name, _ := read[abi.Addr](d.machine, typ.Names+8*abi.Addr(trans))
	return d.text(name, maxName)
}

// openTransactions lists those that t's select will accept.
func (d *decoder) openTransactions(t *abi.Task) []string {
	var names []string
	typ, _ := read[abi.ProcessType](d.machine, t.Spec())
	for trans := range min(uint64(typ.Count), 64*uint64(t.OpenWords), maxTransactions) {
		word := t.Open
		if trans >= 64 {
			word, _ = read[uint64](d.machine, t.OpenSet+8*abi.Addr(trans/64))
		}
		if word>>(trans%64)&1 != 0 {
			names = append(names, d.transaction(t.Spec(), trans))
		}
	}
	return names
}

// spelled chooses a word by the program's language.
func (d *decoder) spelled(inC, inGo string) string {
	if d.machine.Boot().Go {
		return inGo
	}
	return inC
}
