package hosted

import (
	"errors"
	"iter"
	"unsafe"

	"github.com/concurrent-c/backplane/board/hosted/atomic"
	"github.com/concurrent-c/backplane/internal/abi"
)

// A Director decides all that is left to chance on a Virtual machine, and sees
// what happens there. Its own atomic operations are not steps. SBCs are numbered through all machines.
type Director interface {
	// Choose picks one of n ways to go on. Those below free preempt no SBC. If the clock can advance, that is the last.
	Choose(n, free int) int
	// Events appends what the host and the devices could do now.
	Events([]func()) []func()

	// Commits reports whether a kernel call takes effect when it changes this word of the program's.
	Commits(word unsafe.Pointer) bool
	// Attended comes when an SBC is done with the task that entered its kernel, if one did.
	Attended(sbc int)
	// Release comes just before an SBC begins to release its locks, and Unlock before each one.
	Release(sbc int)
	Unlock(lock int)
	// Tick comes before an SBC ends the waits that are due, and Reply before it carries out a deferred reply.
	Tick(sbc int)
	Reply(sbc int, server abi.TaskID)
	// Terminate comes when the first of several machines has decided that the program has terminated.
	Terminate()
	// These come with the CPU's methods of the same names.
	SetAlarm(sbc int)
	Claim(irq int)
	Halt(sbc int)
}

// ErrStuck is the end of a run in which all SBCs sleep and nothing will wake them.
var ErrStuck = errors.New("every SBC sleeps for good, but the machine has not halted")

// Virtual is a machine that runs one SBC at a time, on a clock that jumps from
// alarm to alarm. It may switch at every step: an IPI, an alarm, a test for
// interrupts, a sleep, each operation of package atomic, and the moment after a lock is taken.
// The same choices give the same run. A process has one at most.
//
// It may be the first of several machines, whose SBCs all take turns on the one clock.
type Virtual struct {
	*Machine
	Machines []*Machine // of this run
	Now      int64

	built   []*Machine // for any run so far
	links   []*abi.Link
	all     []*CPU
	running int // machines that have not halted

	director  Director
	current   *CPU
	directing bool // the director is running
	runnable  []*CPU
	events    []func()
	tick      func()
}

// turn is a CPU's part in a Virtual machine.
type turn struct {
	number   int // among the SBCs of all machines
	resume   func() (struct{}, bool)
	yield    func(struct{}) bool
	stop     func()
	until    func() bool // what it sleeps for, or nil
	deadline int64
	inTask   bool

	locks     abi.SBCSet // that it holds
	releasing bool       // it has released one of them
	committed bool       // its call has changed a word of the program's
}

// NewVirtual returns a machine that is ready for Reset.
func NewVirtual() *Virtual {
	v := &Virtual{directing: true}
	v.Machine, v.tick = v.add(new(abi.Tables)), v.advance
	atomic.Before, atomic.Changed = v.before, v.changed
	return v
}

func (v *Virtual) add(tables *abi.Tables) *Machine {
	m := build(0, 0, tables, make([]byte, testDataSize))
	m.virtual, v.built, v.links = v, append(v.built, m), append(v.links, reserveFor[abi.Link]())
	return m
}

// Reset makes some machines as New would. If there are several, each has a Link, whose rings the director empties and serves.
func (v *Virtual) Reset(machines, sbcs int, slice int64, main, exit Func) {
	for len(v.built) < machines {
		v.add(reserveFor[abi.Tables]())
	}
	v.Machines, v.all, v.Now, v.running = v.built[:machines], v.all[:0], 0, machines
	for number, m := range v.Machines {
		m.wipe()
		boot := &m.Tables.Boot
		*boot = testBoot(sbcs, slice)
		boot.Header = abi.Header{Start: startAddr, Main: m.Function(main), Exit: m.Function(exit)}
		if boot.Linked = machines > 1; boot.Linked {
			m.Link = v.links[number]
			m.Link.Machine, m.Link.Machines = uint64(number), uint64(machines)
		}
		for id := range sbcs {
			c := &CPU{machine: m, id: id, turn: turn{number: len(v.all), deadline: abi.Forever}}
			m.cpus, v.all = append(m.cpus, c), append(v.all, c)
		}
	}
}

// wipe undoes a run. The tables are far too large to clear
// each time, so it clears what their own counts say has been used.
func (m *Machine) wipe() {
	t := m.Tables
	clear(t.Tasks[:t.Used+1])
	for id := range uint8(len(m.cpus)) {
		clear(t.Queues[abi.QueueOf(id, 0):][:t.SBCs[id].UsedQueues+1])
	}
	clear(t.Calls[:t.Used+1])
	clear(t.Calls[abi.InterruptCall : abi.FirstAsyncCall+abi.CallID(t.AsyncCalls)])
	clear(t.Offers[:t.UsedOffers+1])
	clear(t.Pools[:min(t.Channels.Load()+1, abi.MaxPools)])
	t.Host.Asked.Store(0)
	t.Host.Answered.Store(0)
	t.Host.Heard = 0
	if m.Link != nil {
		m.Link, t.Network = nil, abi.Network{}
		clear(m.blocks[:abi.MaxInterrupts*abi.MinBlock+t.BlockBytes])
	}
	clear(unsafe.Slice((*byte)(unsafe.Pointer(t)), unsafe.Offsetof(t.Timers)))

	clear(m.data[:m.allocated])
	clear(m.tasks)
	m.allocated, m.functions, m.cpus, m.devices = 0, m.functions[:0], m.cpus[:0], controller{}
	m.halted, m.HostDoorbell = false, make(chan struct{}, 1)
}

// Run runs kernel on every SBC until each machine has halted. A panic of the kernel, a task or
// the director passes through it, and leaves the machine unfit for another run.
func (v *Virtual) Run(director Director, kernel func(*CPU)) error {
	v.director, v.current = director, v.all[0]
	for _, c := range v.all {
		c.resume, c.stop = iter.Pull(func(yield func(struct{}) bool) {
			defer absorbDiscard()
			c.yield = yield
			kernel(c)
		})
	}
	for v.directing = false; v.current != nil; {
		v.current.resume()
	}
	for _, c := range v.all {
		v.current = c
		c.stop()
	}
	v.directing = true
	for _, m := range v.Machines {
		for _, t := range m.tasks {
			t.stop()
		}
	}
	if v.running != 0 {
		return ErrStuck
	}
	return nil
}

// Alarm is when an SBC's timer goes off, or went off.
func (v *Virtual) Alarm(sbc int) int64 { return v.all[sbc].deadline }

// Undisturbed reports whether an SBC has no interrupt, and no kernel is awake to send it one.
func (v *Virtual) Undisturbed(sbc int) bool {
	for _, c := range v.all {
		if !c.inTask && c.until == nil {
			return false
		}
	}
	return !v.all[sbc].pending()
}

// ResumesTask reports whether one of the choices that the director is being offered lets a task of some SBC go on.
func (v *Virtual) ResumesTask(choice, sbc int) bool {
	return choice < len(v.runnable) && v.runnable[choice].number == sbc && v.runnable[choice].inTask
}

// tell runs some of the director's code. It does nothing on an ordinary machine.
func (v *Virtual) tell(f func(Director)) {
	if v != nil {
		v.directing = true
		f(v.director)
		v.directing = false
	}
}

// step returns when it is the current SBC's turn again, and at once on an
// ordinary machine.
func (v *Virtual) step() {
	if v == nil {
		return
	}
	c := v.current
	if c.committed && c.until == nil {
		return
	}
	if c.yield == nil {
		panic(discarded{})
	}
	v.directing = true
	v.current = v.choose()
	v.directing = false
	if v.current != c && !c.yield(struct{}{}) {
		c.yield = nil
		panic(discarded{})
	}
}

// await is a step that returns only once ready reports true.
func (v *Virtual) await(ready func() bool) {
	c := v.current
	c.until = ready
	v.step()
	c.until = nil
}

// choose lets events happen until an SBC is chosen. It returns nil at the end of the run.
func (v *Virtual) choose() *CPU {
	for v.running != 0 {
		v.runnable = v.runnable[:0]
		for i := range v.all {
			if c := v.all[(v.current.number+i)%len(v.all)]; !c.machine.halted && (c.until == nil || c.until()) {
				v.runnable = append(v.runnable, c)
			}
		}
		v.events = v.director.Events(v.events[:0])
		// Time stands still while any lock is held, so that a whole call has one moment.
		if v.Locked() == 0 && v.nextAlarm() != abi.Forever {
			v.events = append(v.events, v.tick)
		}
		n, free := len(v.runnable)+len(v.events), len(v.runnable)
		switch {
		case n == 0:
			return nil
		case free == 0:
			free = n
		case v.runnable[0] == v.current:
			free = 1
		}
		choice := 0
		if n > 1 {
			choice = v.director.Choose(n, free)
		}
		if choice < len(v.runnable) {
			return v.runnable[choice]
		}
		v.events[choice-len(v.runnable)]()
	}
	return nil
}

func (v *Virtual) nextAlarm() int64 {
	next := int64(abi.Forever)
	for _, c := range v.all {
		if c.deadline > v.Now && !c.machine.halted {
			next = min(next, c.deadline)
		}
	}
	return next
}

func (v *Virtual) advance() {
	v.Now = v.nextAlarm()
	for _, c := range v.all {
		c.alarm.Store(c.deadline <= v.Now)
	}
}
