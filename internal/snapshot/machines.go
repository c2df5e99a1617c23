package snapshot

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/concurrent-c/backplane/internal/abi"
)

// When a program runs on several machines, each takes a snapshot of itself, and Merge makes one of them.

// There a PID has its machine's number, plus one, above the slot.
const slotsPerMachine = 1 << 16

// Slot is the number by which messages name a process.
func (pid PID) Slot() PID { return pid % slotsPerMachine }

// Machine returns the process's machine, if the program has several.
func (pid PID) Machine() (number int, several bool) {
	return int(pid/slotsPerMachine) - 1, pid >= slotsPerMachine
}

// PIDOn names a slot of one of several machines.
func PIDOn(machine int, slot PID) PID { return PID(machine+1)*slotsPerMachine + slot }

// A Proxy waits on this machine in the place of another's process.
type Proxy struct {
	For PID `json:"for"`
	Wait
}

const (
	stateRemote = "remote"
	// stranger stands for the type of another machine's process.
	stranger = "a process"
)

var strangers = regexp.MustCompile(stranger + ` \(pid (\d+), machine (\d+)\)`)

// pid names the task in a slot, or the one that it stands for.
func (d *decoder) pid(id abi.TaskID) PID {
	switch t := d.task(id); {
	case id == 0 || !d.machine.Boot().Linked:
		return PID(id)
	case t.IsProxy && t.Remote.Role == abi.ForChild:
		return PIDOn(int(t.Remote.Machine), PID(t.Remote.Target.ID()))
	case t.IsProxy:
		return d.pidOf(t.Remote.Partner)
	}
	return PIDOn(int(d.tables.Network.Machine), PID(id))
}

func (d *decoder) pidOf(h abi.Handle) PID {
	if h == 0 || !d.machine.Boot().Linked {
		return PID(h.ID())
	}
	return PIDOn(int(h.Machine()), PID(h.ID()))
}

// nameOf is name for a process that may be on another machine.
func (d *decoder) nameOf(pid PID) string {
	if machine, several := pid.Machine(); several && machine != int(d.tables.Network.Machine) {
		return label(stranger, pid)
	}
	return label(d.kind(d.task(abi.TaskID(pid.Slot()))), pid)
}

// proxies lists those that wait for something here.
func (d *decoder) proxies() (proxies []Proxy) {
	for id := abi.MainTask; id <= d.used; id++ {
		if t := d.task(id); t.IsProxy && t.Remote.Role == abi.ForCaller && t.State.Active() && t.State != abi.Ready && t.State != abi.AwaitingChildren {
			proxies = append(proxies, Proxy{d.pid(id), d.wait(t)})
		}
	}
	return proxies
}

// Merge makes one snapshot of those of a program's machines, each with so many SBCs. A machine that
// gave none is nil. The End is that of one machine. source returns the text of one of the program's files.
func Merge(machines []*Snapshot, sbcs, ended int, source func(path string) string) *Snapshot {
	whole, waits, lines := &Snapshot{}, map[PID]Wait{}, newSources(source)
	for number, s := range machines {
		if s == nil {
			continue
		}
		if number == ended {
			whole.End = s.End
		}
		for _, p := range s.Processes {
			p.SBC += number * sbcs
			whole.Processes = append(whole.Processes, p)
		}
		for _, sbc := range s.SBCs {
			sbc.ID += number * sbcs
			whole.SBCs = append(whole.SBCs, sbc)
		}
		for _, proxy := range s.Proxies {
			waits[proxy.For] = proxy.Wait
		}
	}
	slices.SortFunc(whole.Processes, func(a, b Process) int { return cmp.Compare(a.PID, b.PID) })
	whole.End.Cause = whole.nameStrangers(whole.End.Cause)
	for i := range whole.Processes {
		p := &whole.Processes[i]
		if wait, found := waits[p.PID]; found && p.State == stateRemote {
			p.Wait = wait
		}
		p.Activity = whole.nameStrangers(p.Activity)
		for j, f := range p.Frames {
			if !f.Library {
				p.Frames[j].Text = lines.line(f.File, f.Line)
			}
		}
	}
	return whole
}

func (s *Snapshot) nameStrangers(text string) string {
	return strangers.ReplaceAllStringFunc(text, func(name string) string {
		numbers := strangers.FindStringSubmatch(name)
		slot, _ := strconv.Atoi(numbers[1])
		machine, _ := strconv.Atoi(numbers[2])
		if pid := PIDOn(machine, PID(slot)); s.Process(pid) != nil {
			return s.Name(pid)
		}
		return name
	})
}

func label(typ string, pid PID) string {
	if machine, several := pid.Machine(); several {
		return fmt.Sprintf("%s (pid %d, machine %d)", typ, pid.Slot(), machine)
	}
	return fmt.Sprintf("%s (pid %d)", typ, pid)
}
