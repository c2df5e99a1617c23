package main

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
)

const (
	forever = abi.Forever
	ms      = 1_000_000

	// The objects of every program: plain locks and then the monitor, an event
	// and then the monitor's condition, semaphores, channels and transactions.
	monitor, locks    = 2, 3
	condition, events = 1, 2
	semaphores        = 2
	channels          = 2
	transactions      = 2

	messageQueue = events // as the object of a wait
	lastOfBatch  = 64     // the number of a branch after which its parent yields

	irq = 11
)

// An action is one statement of a task: a kernel call, with the lock-free path
// that the run-time library tries first.
type action struct {
	op            abi.Op
	on            int   // the object, or the role of a task
	n             int64 // a priority, a transaction, an open set, or a direction for each channel in base 3
	time          int64
	flags         abi.SelectFlags
	defersAbort   bool
	interruptible bool // an alert ends its wait
	direct        bool // it goes straight to the kernel, as if the lock-free path had just failed
}

// A role is the code of one task. Each is started at most once.
type role struct {
	sbc, priority int
	process       bool
	actions       []action

	// On several machines.
	parent   int
	idle     action   // what it does whenever the delay of its loop runs out
	deferred []action // what a Go task does as it unwinds
}

// A program's first role is main. It has one more, exit, which runs after it has terminated.
type program struct {
	sbcs              int
	slice             int64
	golang, irregular bool
	raises            int // interrupts that may come when nobody waits for them
	roles             []role
	exit              []action

	// On several machines, each of which has sbcs.
	machines     int
	constructors []action
	endless      bool // its servers never give up their delays
	flood        bool // it has one stream of asynchronous calls, all small
}

var opNames = map[abi.Op]string{
	abi.OpSpawn: "spawn", abi.OpFinish: "finish", abi.OpExit: "exit", abi.OpJoin: "join", abi.OpAbort: "abort",
	abi.OpAwaitChildren: "await-children", abi.OpStatus: "status", abi.OpSetPriority: "priority", abi.OpYield: "yield",
	abi.OpSleep: "sleep", abi.OpLock: "lock", abi.OpUnlock: "unlock", abi.OpWait: "wait", abi.OpWake: "wake",
	abi.OpCall: "call", abi.OpSend: "send", abi.OpCount: "count", abi.OpSelect: "select", abi.OpPeek: "peek",
	abi.OpTake: "take", abi.OpRescan: "rescan", abi.OpReply: "reply", abi.OpAssociate: "associate", abi.OpHost: "host",
	abi.OpAcquire: "P", abi.OpRelease: "V", abi.OpEnterMaster: "enter-master", abi.OpLeaveMaster: "leave-master",
	abi.OpNextDormant: "next-dormant", abi.OpActivate: "activate", abi.OpActivated: "activated", abi.OpRaise: "raise",
	abi.OpCallable: "callable", abi.OpOffer: "offer", abi.OpDetach: "detach", abi.OpEnterMonitor: "enter",
	abi.OpAwaitSignal: "await", abi.OpSignal: "signal", abi.OpActivateIn: "activate-in", abi.OpUnlockToAll: "unlock-to-all",
	abi.OpFork: "fork", abi.OpEnqueue: "enqueue", abi.OpDequeue: "dequeue",
	abi.OpWakeSome: "wake-some", abi.OpStartThread: "start-thread", abi.OpMove: "move", abi.OpAlert: "alert", abi.OpResume: "resume",
}

func (a action) String() string {
	text := fmt.Sprint(opNames[a.op], " ", a.on)
	for _, part := range []struct {
		shown bool
		text  string
	}{
		{a.n != 0, fmt.Sprint(" n=", a.n)},
		{a.time == forever, " forever"},
		{a.time != forever && a.time != 0, fmt.Sprint(" ", a.time/ms, "ms")},
		{a.flags != 0, fmt.Sprintf(" flags=%04b", a.flags)},
		{a.defersAbort, " abort-deferred"},
		{a.interruptible, " interruptible"},
		{a.direct, " direct"},
	} {
		if part.shown {
			text += part.text
		}
	}
	return text
}

func (p *program) String() string {
	var text strings.Builder
	if p.machines != 0 {
		fmt.Fprintf(&text, "%d machines of ", p.machines)
	}
	fmt.Fprintf(&text, "%d SBCs, slice %d ns, Go %v, irregular %v\n", p.sbcs, p.slice, p.golang, p.irregular)
	for i, r := range p.roles {
		fmt.Fprintf(&text, "task %d (SBC %d, priority %d, process %v): %q\n", i, r.sbc, r.priority, r.process, r.actions)
		if r.deferred != nil {
			fmt.Fprintf(&text, "    deferred: %q\n", r.deferred)
		}
	}
	fmt.Fprintf(&text, "task %d (exit): %q", len(p.roles), p.exit)
	return text.String()
}

// A generator writes a random program. Each uses only a few themes, so that its
// tasks often meet.
type generator struct {
	*rand.Rand
	*program
}

func oneOf[T any](g generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g generator) limit() int64 { return oneOf[int64](g, forever, forever, forever, 0, ms, 2*ms) }
func (g generator) anyone() int  { return g.IntN(len(g.roles)) }

// server favours one task, so that calls queue.
func (g generator) server() int { return oneOf(g, 1, 1, 1, 2%len(g.roles), g.anyone()) }

// pause is something to do while holding a lock or a call.
func (g generator) pause() action {
	return action{op: oneOf(g, abi.OpSleep, abi.OpSleep, abi.OpYield, abi.OpStatus), time: oneOf[int64](g, 0, ms, 3*ms)}
}

// themes each write a few actions for a role.
var themes = []func(g generator, self int) []action{
	generator.locking, generator.locking, generator.calling, generator.calling, generator.monitoring,
	func(g generator, _ int) []action {
		return []action{{op: oneOf(g, abi.OpWait, abi.OpWake), time: g.limit()}}
	},
	func(g generator, _ int) []action {
		one := func() action {
			return action{op: oneOf(g, abi.OpAcquire, abi.OpRelease), on: oneOf(g, 0, 0, 0, 1), time: g.limit(), direct: g.IntN(3) == 0}
		}
		return []action{one(), one()}[g.IntN(2):]
	},
	func(g generator, _ int) []action {
		return []action{{op: oneOf(g, abi.OpEnqueue, abi.OpEnqueue, abi.OpDequeue)}}
	},
	func(g generator, _ int) []action {
		return []action{{op: abi.OpOffer, n: g.Int64N(9), time: g.limit()}}
	},
	func(g generator, _ int) []action {
		return []action{{op: oneOf(g, abi.OpJoin, abi.OpJoin, abi.OpDetach, abi.OpAwaitChildren, abi.OpStatus, abi.OpCallable), on: g.anyone()}}
	},
	func(g generator, _ int) []action {
		return []action{{op: abi.OpSetPriority, on: g.anyone(), n: g.Int64N(4)}}
	},
	func(g generator, _ int) []action { return []action{oneOf(g, g.pause(), action{op: abi.OpHost})} },
}

func (g generator) locking(int) []action {
	outer := g.IntN(monitor)
	get := func(on int) action { return action{op: abi.OpLock, on: on, time: g.limit(), direct: g.IntN(4) == 0} }
	put := func(on int) action {
		return action{op: oneOf(g, abi.OpUnlock, abi.OpUnlock, abi.OpUnlock, abi.OpUnlockToAll), on: on, direct: g.IntN(4) == 0}
	}
	return oneOf(g,
		[]action{get(0), put(0)},
		[]action{get(outer), g.pause(), put(outer)},
		[]action{get(outer), get(1 - outer), g.pause(), put(outer), put(1 - outer)},
		[]action{get(outer), g.pause()})
}

func (g generator) monitoring(int) []action {
	inside := oneOf(g, action{op: abi.OpAwaitSignal, on: monitor}, action{op: abi.OpSignal, on: monitor}, action{op: abi.OpSignal, on: monitor}, g.pause())
	return []action{{op: abi.OpEnterMonitor, on: monitor}, inside, {op: abi.OpUnlock, on: monitor}}
}

func (g generator) calling(self int) []action {
	if self != g.server() {
		op := oneOf(g, abi.OpCall, abi.OpCall, abi.OpCall, abi.OpCall, abi.OpSend, abi.OpCount, abi.OpAssociate)
		return []action{{op: op, on: g.server(), n: oneOf[int64](g, 0, 0, 1), time: g.limit()}}
	}
	choose := action{op: abi.OpSelect, n: oneOf[int64](g, 1, 3, 3, 3, 2, 0), time: oneOf[int64](g, 0, ms, 2*ms)}
	choose.flags = oneOf(g, 0, abi.SelectTerminate, abi.SelectTerminate, abi.SelectDelay, abi.SelectImmediate, abi.SelectTerminate|abi.SelectDelay) | oneOf(g, 0, 0, abi.SelectScreened)
	reply := action{op: oneOf(g, abi.OpReply, abi.OpReply, abi.OpReply, abi.OpRaise), direct: g.IntN(4) == 0}
	return oneOf(g, []action{choose, reply}, []action{choose, reply, choose, reply}, []action{choose, g.pause(), reply}, []action{choose})
}

// generate writes one program in three around a scenario, and the rest from themes alone.
func generate(random *rand.Rand) *program {
	g := generator{random, &program{}}
	if pick := g.IntN(3 * len(scenarios)); pick < len(scenarios) {
		return g.around(scenarios[pick])
	}
	g.sbcs, g.slice = oneOf(g, 1, 2, 2, 2, 3, 3, 4), oneOf[int64](g, forever, forever, 2*ms)
	g.golang, g.irregular, g.raises = g.IntN(5) == 0, g.slice != forever && g.IntN(4) == 0, g.IntN(3)
	g.roles = make([]role, 2+g.IntN(5))
	mix := []func(generator, int) []action{oneOf(g, themes...), oneOf(g, themes...), oneOf(g, themes...)}[:1+g.IntN(3)]
	aborts, defersAborts, ada := g.IntN(2) == 0, !g.golang && g.IntN(3) == 0, g.IntN(4) == 0
	if ada {
		mix = append(mix, generator.calling)
	}
	births := make([][]action, len(g.roles))
	for i := len(g.roles) - 1; i >= 0; i-- {
		r := &g.roles[i]
		for range 1 + g.IntN(4) {
			phrase := oneOf(g, mix...)(g, i)
			if aborts && g.IntN(6) == 0 {
				phrase = []action{{op: abi.OpAbort, on: g.anyone()}}
			}
			if defersAborts && g.IntN(3) == 0 {
				for j := range phrase {
					phrase[j].defersAbort = true
				}
			}
			r.actions = append(r.actions, phrase...)
		}
		if ada {
			r.actions = g.master(births[i], r.actions)
		} else if at := oneOf(g, 0, 0, g.IntN(len(r.actions))); len(births[i]) != 0 {
			r.actions = append(append(r.actions[:at:at], births[i]...), r.actions[at:]...)
		}
		if i != 0 {
			r.sbc, r.priority, r.process = g.IntN(g.sbcs), oneOf(g, 0, 0, 1, 2), i == 1 && g.IntN(8) != 0 || g.IntN(3) != 0
			parent := oneOf(g, 0, 0, g.IntN(i))
			birth := action{op: abi.OpSpawn, on: i}
			if g.IntN(8) == 0 {
				birth.op, birth.n = abi.OpFork, oneOf[int64](g, 1, lastOfBatch)
			}
			births[parent] = append([]action{birth}, births[parent]...)
		}
	}
	if !g.golang {
		g.exit = []action{{op: abi.OpCall, on: g.server(), time: ms}}
	}
	return g.program
}

// master makes a body into that of an Ada task, with some of its steps left out.
func (g generator) master(births, body []action) (actions []action) {
	mostly := func(op abi.Op) {
		if g.IntN(5) != 0 {
			actions = append(actions, action{op: op, on: oneOf(g, 1, 1, 0), n: 1})
		}
	}
	for i, birth := range births {
		if i == 0 || g.IntN(4) == 0 {
			mostly(abi.OpEnterMaster)
		}
		mostly(abi.OpNextDormant)
		actions = append(actions, birth)
		if g.IntN(4) == 0 { // a task that has not been started stands for the library
			actions = append(actions, action{op: abi.OpActivateIn, on: oneOf(g, 0, g.anyone()), n: oneOf[int64](g, 1, 1, 2)})
		}
	}
	mostly(abi.OpActivate)
	mostly(abi.OpActivated)
	actions = append(actions, body...)
	if g.IntN(3) == 0 {
		actions = append(actions, action{op: abi.OpLeaveMaster, n: 2})
	}
	mostly(abi.OpLeaveMaster)
	return actions
}
