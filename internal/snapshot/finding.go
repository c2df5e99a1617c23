package snapshot

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
)

// maxParts bounds the parts of a finding, whose count the program may have overwritten.
const maxParts = 256

// A Finding is what a checked program says of its mistake, beyond End.Cause.
type Finding struct {
	Parts []Part `json:"parts"`
}

// A Part says what one process did, and where.
type Part struct {
	Text   string  `json:"text"`
	PID    PID     `json:"pid,omitempty"`
	Frames []Frame `json:"frames,omitempty"` // innermost first
}

// A Checked machine can run checked programs.
type Checked interface {
	// FramesAt returns the frames of a call by its return address: several, if functions were inlined there.
	FramesAt(returnAddress abi.Addr) []Frame
	// Expression returns how the program reaches some memory, from a static variable or a local of one of the tasks; or "".
	Expression(object abi.FindingObject, tasks []*abi.Task) string
	// Leaks lists those of a program that has exited, if the user has asked for them.
	Leaks() []Leak
}

// finding words the abi.Finding at addr, with which t has ended the program.
func (d *decoder) finding(t *abi.Task, addr abi.Addr) End {
	m, checked := d.machine.(Checked)
	f, ok := read[abi.Finding](d.machine, addr)
	if !checked || !ok {
		return End{Kind: Failure, PID: d.pid(t.ID), Cause: "the checker's report is damaged"}
	}
	w := wording{d, m, d.tasksToSearch(t)}
	end := End{Kind: Failure, PID: d.pid(t.ID), Cause: w.text(f.Text, f.Objects), Finding: &Finding{Parts: []Part{}}}
	for i := range abi.Addr(min(f.Count, maxParts)) {
		if part, ok := read[abi.FindingPart](d.machine, f.Parts+i*abi.Addr(binary.Size(abi.FindingPart{}))); ok {
			end.Finding.Parts = append(end.Finding.Parts, w.part(&part))
		}
	}
	return end
}

// tasksToSearch lists those whose locals may lead to an object: t, and then the oldest.
func (d *decoder) tasksToSearch(t *abi.Task) []*abi.Task {
	const most = 16
	tasks := []*abi.Task{t}
	for id := abi.MainTask; id <= d.used && len(tasks) < most; id++ {
		if other := d.task(id); other != t && other.State.Active() {
			tasks = append(tasks, other)
		}
	}
	return tasks
}

type wording struct {
	*decoder
	checked Checked
	tasks   []*abi.Task
}

func (w wording) text(addr abi.Addr, objects [2]abi.FindingObject) string {
	text := w.decoder.text(addr, maxMessage)
	for i, mark := range []string{"{object}", "{other}"} {
		if strings.Contains(text, mark) {
			text = strings.ReplaceAll(text, mark, w.memory(objects[i]))
		}
	}
	return text
}

func (w wording) part(p *abi.FindingPart) Part {
	part := Part{Text: strings.NewReplacer("{task}", w.author(p), "{locks}", w.held(p.Locks[:])).Replace(w.text(p.Text, p.Objects))}
	if p.Task != 0 {
		part.PID = w.pid(p.Task.ID())
	}
	for _, addr := range p.Frames {
		if addr == 0 {
			break
		}
		for _, f := range w.checked.FramesAt(addr) {
			if !f.Library {
				f.Text = w.sources.line(f.File, f.Line)
			}
			part.Frames = append(part.Frames, f)
		}
	}
	return part
}

// author names the task of a part, which may have gone.
func (w wording) author(p *abi.FindingPart) string {
	switch t := w.task(p.Task.ID()); {
	case t.Handle == p.Task || t.ID == abi.MainTask:
		return w.name(t)
	case p.Function == 0:
		return label("a process that has gone", w.pid(p.Task.ID()))
	}
	return "an earlier " + w.name(&abi.Task{ID: p.Task.ID(), Type: p.Type, Function: p.Function})
}

func (w wording) held(locks []uint64) string {
	var names []string
	for _, lock := range locks {
		if lock == 0 {
			break
		}
		if name := w.heldLock(abi.Addr(lock&(1<<abi.HeldAsShift-1)), abi.HeldAs(lock>>abi.HeldAsShift)); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if names == nil {
		return "holding no lock"
	}
	return "holding " + strings.Join(names, " and ")
}

func (w wording) heldLock(addr abi.Addr, as abi.HeldAs) string {
	switch {
	case as == abi.HeldAsStream:
		return "the lock of a stream"
	case as == abi.HeldAsAtomic && addr == 0:
		return "the lock of the atomic functions"
	case as == abi.HeldAsAtomic:
		return "the lock of the object " + w.memory(abi.FindingObject{Address: addr})
	case as == abi.HeldAsReader:
		return "the lock " + w.memory(abi.FindingObject{Address: addr}) + " for reading"
	}
	return "the lock " + w.memory(abi.FindingObject{Address: addr})
}

// memory names a variable, a part of one, or a place in the heap.
func (w wording) memory(o abi.FindingObject) string {
	owner, tasks := w.task(w.machine.StackOwner(o.Address)), w.tasks
	if owner.ID != 0 && owner.State.Active() {
		tasks = slices.Insert(slices.Clone(tasks), 0, owner)
	}
	name := Printable(w.checked.Expression(o, tasks))
	switch {
	case o.Size == 0 && name == "":
		return w.object(o.Address)
	case o.Size == 0:
		return name
	case o.Block != 0 && name == "":
		return fmt.Sprintf("byte %d of a heap block of %d bytes", int64(o.Address-o.Block), o.BlockSize)
	case o.Block != 0:
		return fmt.Sprintf("%s, in a heap block of %d bytes", name, o.BlockSize)
	case owner.ID != 0 && name == "":
		return "a variable on the stack of " + w.name(owner)
	case owner.ID != 0:
		return name + ", on the stack of " + w.name(owner)
	case name != "":
		return name
	case w.machine.Name(o.Address) == "":
		return fmt.Sprintf("the memory at %#x", o.Address)
	}
	return w.symbol(o.Address)
}
