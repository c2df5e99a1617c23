package snapshot

import (
	"fmt"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
)

// This file words the waits that a task's library has explained with an abi.Why.

// An ObjectNamer is a Machine that can search the program's variables for a lock or a like object.
type ObjectNamer interface {
	// ObjectNames returns a search of the static variables and the locals of some tasks.
	// That gives an expression, or "", and whether it begins with a local variable.
	ObjectNames(tasks []*abi.Task) func(abi.Addr) (string, bool)
}

// why returns the explanation of t's wait, if it has one.
func (d *decoder) why(t *abi.Task) (abi.Why, bool) {
	local, _ := read[abi.Local](d.machine, t.Local)
	return local.Why, local.Why.Text != 0 && t.State.Active() && t.State != abi.Ready
}

// explained is wait, in the words of the task's library if that has any.
func (d *decoder) explained(t *abi.Task) Wait {
	why, found := d.why(t)
	if !found {
		return d.wait(t)
	}
	words, _ := read[[abi.MaxHolders]abi.Handle](d.machine, why.Object)
	return d.explain(t, why, words[:])
}

// explain words t's wait. words are those with which the object begins, if they are known.
func (d *decoder) explain(t *abi.Task, why abi.Why, words []abi.Handle) Wait {
	wait, text := d.wait(t), d.text(why.Text, maxMessage)
	if why.Peer != 0 {
		wait.WaitsFor = []PID{d.pidOf(why.Peer)}
	}
	var clause string
	switch {
	case strings.Contains(text, "{holders}"):
		clause, wait.WaitsFor = d.holders(t, words)
	case !strings.Contains(text, "{holder}"):
	case len(words) != 0 && words[0] != 0:
		clause, wait.WaitsFor = d.holders(t, []abi.Handle{words[0] &^ abi.Contended})
	case t.State == abi.AwaitingEvent: // the lock has been released, and another waiter is about to take it
		clause, wait.WaitsFor = d.holders(t, nil)
	default:
		clause, wait.WaitsFor = d.holders(t, []abi.Handle{why.Peer})
	}
	wait.State = d.text(why.State, maxName)
	wait.Activity = strings.NewReplacer("{object}", d.variableOrObject(why.Object), "{peer}", d.names(wait.WaitsFor), "{holder}", clause, "{holders}", clause).Replace(text)
	return wait
}

// holders says who holds what t waits for, and lists those of them that have not ended.
func (d *decoder) holders(t *abi.Task, handles []abi.Handle) (clause string, pids []PID) {
	for _, h := range handles {
		switch holder := d.task(h.ID()); {
		case h == 0, slices.Contains(pids, d.pidOf(h)):
		case holder.Handle != h:
			return "which stays locked because its owner ended without unlocking it", nil
		case !holder.State.Active():
			return fmt.Sprintf("which stays locked because %s ended without unlocking it", d.name(holder)), nil
		default:
			pids = append(pids, d.pidOf(h))
		}
	}
	switch {
	case len(pids) == 0:
		return "which other threads hold or wait for", nil
	case len(pids) > 1:
		return fmt.Sprintf("which %s and %s hold", d.names(pids[:len(pids)-1]), d.nameOf(pids[len(pids)-1])), pids
	case pids[0] == d.pid(t.ID):
		return "which it holds itself", pids
	}
	return fmt.Sprintf("which %s holds", d.nameOf(pids[0])), pids
}

func (d *decoder) variableOrObject(addr abi.Addr) string {
	if name := d.variable(addr); name != "" {
		return name
	}
	return d.object(addr)
}

// variable names a lock or a like object as the program would, or gives "". A
// local variable means different things in different tasks, so the place is added to it.
func (d *decoder) variable(addr abi.Addr) string {
	namer, able := d.machine.(ObjectNamer)
	if !able || addr == 0 || d.machine.Boot().Go {
		return ""
	}
	if d.variables == nil {
		var tasks []*abi.Task
		for id := abi.MainTask; id <= d.used; id++ {
			if t := d.task(id); t.State.Active() && !t.IsProxy {
				tasks = append(tasks, t)
			}
		}
		d.variables, d.findVariable = map[abi.Addr]string{}, namer.ObjectNames(tasks)
	}
	name, known := d.variables[addr]
	if !known {
		text, isLocal := d.findVariable(addr)
		if name = Printable(text); isLocal {
			name += " " + d.place(addr)
		}
		d.variables[addr] = name
	}
	return name
}

// place says where an object lies.
func (d *decoder) place(addr abi.Addr) string {
	if d.machine.StackOwner(addr) != 0 {
		return d.object(addr)
	}
	return fmt.Sprintf("at %#x", addr)
}

// asPOSIXObject describes a queue of the kernel's as the mutex, condition or the like that its first waiter has named, if any.
func (d *decoder) asPOSIXObject(lock *Lock, waiter *abi.Task) {
	why, found := d.why(waiter)
	if !found || why.Object == 0 || waiter.Type != abi.ThreadType && d.variable(why.Object) == "" {
		return
	}
	wait := d.explained(waiter)
	lock.Kind, lock.Name, lock.Address = wait.State, d.variableOrObject(why.Object), Hex(why.Object)
	if len(wait.WaitsFor) != 0 {
		lock.Holder = wait.WaitsFor[0]
	}
}
