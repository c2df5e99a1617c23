package hosted

import (
	"errors"
	"iter"
	"unsafe"

	"github.com/concurrent-c/backplane/board/hosted/atomic"
	"github.com/concurrent-c/backplane/internal/abi"
)

// A Director decides all that is left to chance on a Virtual machine, and sees
// what happens there. Its own atomic operations are not steps.
type Director interface {
	// Choose picks one of n ways to go on. Those below free preempt no SBC.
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
type Virtual struct {
	*Machine
	Now int64

	director  Director
	current   *CPU
	directing bool // the director is running
	halted    bool
	runnable  []*CPU
	events    []func()
	tick      func()
}

// turn is a CPU's part in a Virtual machine.
type turn struct {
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
	v := &Virtual{Machine: build(0, 0, new(abi.Tables), make([]byte, testDataSize)), directing: true}
	v.virtual, v.tick = v, v.advance
	atomic.Before, atomic.Changed = v.before, v.changed
	return v
}

// Reset makes the machine as New would. The tables are far too large to clear
// for each run, so it clears what their own counts say has been used.
func (v *Virtual) Reset(sbcs int, slice int64, main, exit Func) {
	t := v.Tables
	clear(t.Tasks[:t.Used+1])
	for id := range uint8(len(v.cpus)) {
		clear(t.Queues[abi.QueueOf(id, 0):][:t.SBCs[id].UsedQueues+1])
	}
	clear(t.Calls[:t.Used+1])
	clear(t.Calls[abi.InterruptCall : abi.FirstAsyncCall+abi.CallID(t.AsyncCalls)])
	clear(t.Offers[:t.UsedOffers+1])
	clear(t.Pools[:min(t.Channels.Load()+1, abi.MaxPools)])
	t.Host.Asked.Store(0)
	t.Host.Answered.Store(0)
	t.Host.Heard = 0
	clear(unsafe.Slice((*byte)(unsafe.Pointer(t)), unsafe.Offsetof(t.Timers)))

	clear(v.data[:v.allocated])
	clear(v.tasks)
	v.allocated, v.functions, v.cpus, v.devices = 0, v.functions[:0], v.cpus[:0], controller{}
	v.Now, v.halted, v.HostDoorbell = 0, false, make(chan struct{}, 1)
	t.Boot = testBoot(sbcs, slice)
	t.Boot.Header = abi.Header{Start: startAddr, Main: v.Function(main), Exit: v.Function(exit)}
	for id := range sbcs {
		v.cpus = append(v.cpus, &CPU{machine: v.Machine, id: id, turn: turn{deadline: abi.Forever}})
	}
}

// Run runs kernel on every SBC until one halts. A panic of the kernel, a task or
// the director passes through it, and leaves the machine unfit for another run.
func (v *Virtual) Run(director Director, kernel func(*CPU)) error {
	v.director, v.current = director, v.cpus[0]
	for _, c := range v.cpus {
		c.resume, c.stop = iter.Pull(func(yield func(struct{}) bool) {
			defer absorbDiscard()
			c.yield = yield
			kernel(c)
		})
	}
	for v.directing = false; v.current != nil; {
		v.current.resume()
	}
	for _, c := range v.cpus {
		v.current = c
		c.stop()
	}
	v.directing = true
	for _, t := range v.tasks {
		t.stop()
	}
	if !v.halted {
		return ErrStuck
	}
	return nil
}

// Alarm is when an SBC's timer goes off, or went off.
func (v *Virtual) Alarm(sbc int) int64 { return v.cpus[sbc].deadline }

// Undisturbed reports whether an SBC has no interrupt, and no kernel is awake to send it one.
func (v *Virtual) Undisturbed(sbc int) bool {
	for _, c := range v.cpus {
		if !c.inTask && c.until == nil {
			return false
		}
	}
	return !v.cpus[sbc].pending()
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
	for !v.halted {
		v.runnable = v.runnable[:0]
		for i := range v.cpus {
			if c := v.cpus[(v.current.id+i)%len(v.cpus)]; c.until == nil || c.until() {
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
	for _, c := range v.cpus {
		if c.deadline > v.Now {
			next = min(next, c.deadline)
		}
	}
	return next
}

func (v *Virtual) advance() {
	v.Now = v.nextAlarm()
	for _, c := range v.cpus {
		c.alarm.Store(c.deadline <= v.Now)
	}
}
