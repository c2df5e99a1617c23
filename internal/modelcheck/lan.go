package main

import (
	"fmt"
	"math/rand/v2"
	"unsafe"

	"github.com/concurrent-c/backplane/board/hosted"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/kernel"
)

// A lan is one run on several machines. It has no model. Each task checks its results against what all
// tasks have asked for and seen (lan_player.go, lan_calls.go), and each verdict is checked against all machines (lan_verdict.go).
type lan struct {
	*rig
	*program
	random  *rand.Rand
	nodes   []*node
	members []*member // one for each role, and then exit
	calls   []*transaction

	stepsPerSwitch, clockLag int
	slowSBC                  int // or -1
	window                   int // messages that may be under way from one machine to another
	steps                    int

	terminations int  // that the first machine has decided
	freshMains   int  // of a Go program
	exited       bool // some machine has
	deadlocked   bool
}

// The cases that a search counts, to show that its programs reach them.
const (
	caseFullRing = iota
	caseHeldSender
	caseRelief
	caseFrozen
	caseCancel
	caseDoubt
	caseWithdrawn
	caseForbidden
	caseSpill
	caseUnwound
	caseConstructed
	caseExitFollowed
)

var caseNames = [...]string{
	caseFullRing: "full-rings", caseHeldSender: "held-senders", caseRelief: "reliefs", caseFrozen: "freezes",
	caseCancel: "cancels", caseDoubt: "doubts", caseWithdrawn: "timed-out-calls", caseForbidden: "aborted-calls",
	caseSpill: "spills", caseUnwound: "unwound-servers", caseConstructed: "constructions", caseExitFollowed: "exits-followed",
}

func (l *lan) count(which int, happened bool) { l.cases[which] += int(bit(happened)) }

// seededLAN runs the program, the schedule and the order of messages that a seed stands for.
func (r *rig) seededLAN(seed uint64) (err error) {
	defer catch(&err)
	r.note(func() string { return fmt.Sprint("-lan -seed ", seed) })
	r.runs.Add(1)
	g := generator{rand.New(rand.NewPCG(seed, 1)), &program{}}
	g.distributed()
	if r.verbose {
		fmt.Println(g.program)
	}
	l := &lan{rig: r, program: g.program, random: g.Rand, stepsPerSwitch: 2 << g.IntN(5), clockLag: oneOf(g, 1, 2, 4, 16), window: oneOf(g, 1, 4, 64)}
	if l.slowSBC = -1; !l.endless {
		l.slowSBC = oneOf(g, -1, g.anySBC(), oneOf(g, l.roles...).sbc)
	}
	r.machine.Reset(l.machines, l.sbcs, l.slice, l.playMain, l.playExit)
	l.cast()
	l.connect()
	return r.machine.Run(l, func(cpu *hosted.CPU) {
		k := kernel.New(cpu)
		if l.golang {
			k.UseHeap(&l.nodes[cpu.Link().Machine].heap)
		}
		runKernel(k, cpu)
	})
}

// cast makes the members, and gives each one's code the same address on every machine.
func (l *lan) cast() {
	for i, r := range l.roles {
		l.members = append(l.members, &member{role: r, number: i, machine: r.sbc / l.sbcs})
	}
	l.members = append(l.members, &member{role: role{actions: l.exit}, number: len(l.roles)})
	for _, machine := range l.machine.Machines {
		machine.Tables.Boot.Go, machine.Tables.Boot.Irregular = l.golang, l.irregular
		for _, m := range l.members[1:len(l.roles)] {
			m.function = machine.Function(func(t *hosted.Task, argument uint64) int64 { return l.playSpawned(t, m, argument) })
		}
	}
}

const slowSBCLag = 48

// Choose is slow to let the clock advance in some runs, so that messages come before time-outs too.
// It may also be slow to go on with one SBC's tasks, so that a whole round trip fits between two of their steps.
func (l *lan) Choose(n, free int) int {
	among := free
	if l.random.IntN(l.stepsPerSwitch) == 0 {
		among = n
	}
	for choice := l.random.IntN(among); ; choice = l.random.IntN(n) {
		lag := 1
		if l.machine.ResumesTask(choice, l.slowSBC) {
			lag = slowSBCLag
		} else if choice == n-1 {
			lag = l.clockLag
		}
		if l.random.IntN(lag) == 0 {
			return choice
		}
	}
}

// Release audits an SBC's machine, unless another of its SBCs is in the middle of a call.
func (l *lan) Release(sbc int) {
	n := l.nodes[sbc/l.sbcs]
	if others := l.machine.Locked() &^ l.machine.Locks(sbc); others>>(n.number*l.sbcs)%(1<<l.sbcs) != 0 {
		return
	}
	l.audits++
	if err := l.auditor.Tables(n.Tables); err != nil {
		fail("audit of machine %d: %v", n.number, err)
	}
	net := &n.Tables.Network
	l.count(caseFullRing, net.Unsent != 0)
	l.count(caseHeldSender, net.Held != 0)
	l.count(caseFrozen, net.Frozen)
}

// With no model, there is nothing to follow the kernel's progress.

func (*lan) Commits(unsafe.Pointer) bool { return false }
func (*lan) Attended(int)                {}
func (*lan) Unlock(int)                  {}
func (*lan) Tick(int)                    {}
func (*lan) Reply(int, abi.TaskID)       {}
func (*lan) SetAlarm(int)                {}
func (*lan) Claim(int)                   {}
