package main

import (
	"slices"

	"github.com/concurrent-c/backplane/internal/abi"
)

// distributed writes a program for several machines. Task 1 is always a server, and main starts it first.
func (g generator) distributed() {
	g.machines, g.sbcs, g.slice = oneOf(g, 2, 2, 3, 3, 4), oneOf(g, 1, 1, 2), oneOf[int64](g, forever, forever, 2*ms)
	g.golang, g.irregular = g.IntN(3) == 0, g.slice != forever && g.IntN(4) == 0
	g.constructors = oneOf(g, nil, nil, []action{{op: abi.OpYield}}, []action{{op: abi.OpSleep, time: ms}})
	switch g.IntN(12) {
	case 0:
		g.floodOfCalls()
	case 1, 2:
		g.idleServers()
	case 3, 4, 5:
		g.abortedTree()
	default:
		g.mixture()
	}
	for i := len(g.roles) - 1; i > 0; i-- {
		parent := &g.roles[g.roles[i].parent]
		at := 0
		if i != 1 && g.IntN(4) == 0 && len(parent.actions) != 0 && parent.actions[0].op != abi.OpSelect {
			at = 1
		}
		parent.actions = slices.Insert(parent.actions, at, action{op: abi.OpSpawn, on: i})
	}
	g.afterTermination()
}

// place makes the roles, each on any SBC and under any older one. The first two after main are processes.
func (g generator) place(count int) {
	g.roles = make([]role, count)
	for i := 1; i < count; i++ {
		g.roles[i] = role{sbc: g.anySBC(), priority: oneOf(g, 0, 0, 1, 2), process: i <= 2 || g.IntN(3) != 0, parent: oneOf(g, 0, i-1, g.IntN(i))}
	}
	for i := range g.roles {
		g.roles[i].idle = oneOf(g, action{op: abi.OpYield}, action{op: abi.OpSleep, time: ms}, action{op: abi.OpSend, on: g.aServer()})
	}
}

func (g generator) anySBC() int  { return g.IntN(g.machines * g.sbcs) }
func (g generator) aServer() int { return min(oneOf(g, 1, 1, 2), len(g.roles)-1) }

// mixture is servers and clients that use a few kinds of statement.
func (g generator) mixture() {
	g.place(2 + g.IntN(5))
	mix := []func(generator) []action{generator.remoteCall, oneOf(g, lanThemes...), oneOf(g, lanThemes...)}
	if g.IntN(2) == 0 {
		mix = append(mix, generator.aborting)
	}
	defersAborts := !g.golang && g.IntN(4) == 0
	for i := range g.roles {
		r, serves := &g.roles[i], i == 1 || i == 2 && g.IntN(2) == 0
		for range g.IntN(3) + int(bit(!serves)) {
			phrase := oneOf(g, mix...)(g)
			if serves {
				phrase = g.rendezvous(oneOf(g, nil, nil, []action{g.nap()}, phrase))
			} else if defersAborts && g.IntN(2) == 0 {
				phrase[0].defersAbort = true
			}
			r.actions = append(r.actions, phrase...)
		}
		if serves && g.IntN(6) != 0 || g.IntN(10) == 0 {
			r.actions = append(r.actions, g.loop())
		} else if serves && g.IntN(2) == 0 { // its caller may be an exit handler
			r.actions = append(r.actions, action{op: abi.OpSelect, n: 3, flags: abi.SelectTerminate}, action{op: abi.OpExit})
		} else if g.IntN(40) == 0 {
			r.actions = append(r.actions, action{op: abi.OpExit})
		}
		if g.golang {
			r.deferred = oneOf(g, nil, nil, g.remoteCall(), oneOf(g, mix...)(g), []action{g.loop()})
		}
	}
}

var lanThemes = []func(generator) []action{
	generator.remoteCall,
	func(g generator) []action {
		return slices.Repeat([]action{{op: abi.OpSend, on: g.aServer(), n: oneOf[int64](g, 0, 0, 1)}}, oneOf(g, 1, 2, 6))
	},
	func(g generator) []action {
		send := action{op: abi.OpSend, on: g.aServer()}
		return []action{send, send, {op: abi.OpCount, on: send.on}}
	},
	func(g generator) []action {
		if g.golang { // its library detaches by a task of the other machine
			return []action{{op: abi.OpJoin, on: g.anyone()}}
		}
		return []action{{op: oneOf(g, abi.OpJoin, abi.OpJoin, abi.OpDetach), on: len(g.roles) - 1}}
	},
	func(g generator) []action {
		return []action{{op: oneOf(g, abi.OpStatus, abi.OpCallable, abi.OpSetPriority), on: g.anyone(), n: g.Int64N(4)}}
	},
	func(g generator) []action { return []action{{op: abi.OpAwaitChildren}} },
	func(g generator) []action { return []action{g.nap()} },
}

func (g generator) nap() action { return action{op: abi.OpSleep, time: oneOf[int64](g, 0, ms, 3*ms)} }

func (g generator) remoteCall() []action {
	return []action{{op: oneOf(g, abi.OpCall, abi.OpCall, abi.OpSend), on: g.aServer(), n: oneOf[int64](g, 0, 0, 1), time: g.limit()}}
}

func (g generator) aborting() []action {
	victim := g.anyone()
	return []action{g.nap(), {op: abi.OpAbort, on: victim}, {op: abi.OpStatus, on: oneOf(g, victim, g.anyone())}}[g.IntN(2):]
}

// rendezvous is one select, with a body for its accepts.
func (g generator) rendezvous(body []action) []action {
	choose := action{op: abi.OpSelect, n: oneOf[int64](g, 3, 3, 1, 2), time: oneOf[int64](g, 0, ms, 2*ms)}
	choose.flags = oneOf(g, 0, abi.SelectTerminate, abi.SelectTerminate, abi.SelectDelay, abi.SelectImmediate) | oneOf(g, 0, 0, abi.SelectScreened)
	return slices.Concat([]action{choose}, body, []action{{op: oneOf(g, abi.OpReply, abi.OpReply, abi.OpRaise), direct: g.IntN(4) == 0}})
}

// loop serves calls until the program terminates. Some delays outlast the pause between two waves.
func (g generator) loop() action {
	flags := abi.SelectTerminate | oneOf(g, 0, 0, abi.SelectDelay) | oneOf(g, 0, 0, 0, abi.SelectScreened)
	return action{op: abi.OpSelect, on: inLoop, n: oneOf[int64](g, 3, 3, 3, 1), flags: flags, time: oneOf[int64](g, ms, 4*ms, 15*ms)}
}

// idleServers is a main that ends at once, and servers that keep waking by themselves.
func (g generator) idleServers() {
	g.place(2 + g.IntN(3))
	g.endless = g.IntN(4) == 0
	for i := 1; i < len(g.roles); i++ {
		r, loop := &g.roles[i], g.loop()
		if loop.flags |= abi.SelectDelay; g.endless {
			r.idle = action{op: abi.OpYield}
		} else if g.golang {
			r.deferred = oneOf(g, nil, g.remoteCall(), g.remoteCall())
		}
		r.actions = []action{loop}
	}
}

// abortedTree is a tree of callers under task 2, which one or two tasks abort, perhaps from within.
func (g generator) abortedTree() {
	g.place(3 + g.IntN(4))
	loop := g.loop()
	loop.flags |= oneOf(g, 0, abi.SelectScreened)
	g.roles[1].actions, g.roles[2].parent = []action{g.nap(), loop}, 0
	for i := 2; i < len(g.roles); i++ {
		r := &g.roles[i]
		if i > 2 {
			r.process, r.parent = true, 2+g.IntN(i-2)
		}
		for range 1 + g.IntN(3) {
			call := action{op: abi.OpCall, on: 1, n: g.Int64N(2), time: forever}
			r.actions = append(r.actions, oneOf(g, call, call, action{op: abi.OpStatus, on: i}, g.nap()))
		}
	}
	for _, i := range []int{0, g.anyone()}[:1+g.IntN(2)] {
		last := len(g.roles) - 1
		abort := []action{{op: abi.OpSleep, time: (1 + g.Int64N(6)) * ms}, {op: abi.OpCallable, on: oneOf(g, 2, last)}, {op: abi.OpAbort, on: 2}, {op: abi.OpStatus, on: oneOf(g, 2, last)}}
		g.roles[i].actions = append(abort[oneOf(g, 0, 0, 1, 2):], g.roles[i].actions...)
	}
}

// floodOfCalls is a fast sender, and a server on another machine that is slow or first needs something else from it.
func (g generator) floodOfCalls() {
	g.place(3)
	g.flood = true
	server, sender := &g.roles[1], &g.roles[2]
	for sender.sbc/g.sbcs == server.sbc/g.sbcs {
		sender.sbc = g.anySBC()
	}
	server.idle, sender.parent = action{op: abi.OpYield}, 0
	slow := slices.Repeat([]action{{op: abi.OpSleep, time: 3 * ms}, {op: abi.OpSelect, n: 1}, {op: abi.OpReply}}, 6)
	server.actions = append(oneOf(g, slow, []action{{op: abi.OpSelect, n: 2}, {op: abi.OpReply}}), g.loop())
	sender.actions = append(slices.Repeat([]action{{op: abi.OpSend, on: 1}}, 20), action{op: abi.OpCall, on: 1, n: 1, time: forever})
	g.roles[0].actions = oneOf(g, nil, nil, []action{{op: abi.OpSleep, time: 5 * ms}, {op: abi.OpAbort, on: 1 + g.IntN(2)}})
}

// afterTermination has exit call a server, or start a task that starts another.
func (g generator) afterTermination() {
	switch first := len(g.roles); g.IntN(4) {
	case 0:
		g.exit = []action{{op: abi.OpCall, on: 1, time: ms}}
	case 1:
		startAndJoin := func(on int) []action { return []action{{op: abi.OpSpawn, on: on}, g.nap(), {op: abi.OpJoin, on: on}} }
		g.roles = append(g.roles, role{sbc: g.anySBC(), parent: first + 2, actions: startAndJoin(first + 1)}, role{sbc: g.anySBC(), parent: first})
		g.exit = startAndJoin(first)
	}
}
