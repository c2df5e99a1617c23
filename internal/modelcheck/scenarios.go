package main

import (
	"slices"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A scenario sets the SBCs and returns the roles, other than main, for a case that needs
// several tasks in just the right places. Themes alone seldom bring those about.
type scenario func(g generator) []role

var scenarios = []scenario{generator.deferredReplies, generator.lockChain, generator.sharedChannels}

// around returns a program whose main starts a scenario's tasks, and then disturbs them.
func (g generator) around(s scenario) *program {
	g.slice, g.golang = oneOf[int64](g, forever, forever, 2*ms), g.IntN(6) == 0
	g.roles = append([]role{{}}, s(g)...)
	main := &g.roles[0]
	for i := 1; i < len(g.roles); i++ {
		g.roles[i].process = true
		main.actions = append(main.actions, action{op: abi.OpSpawn, on: i})
	}
	for range g.IntN(4) {
		victim := 1 + g.IntN(len(g.roles)-1)
		reprioritize := action{op: abi.OpSetPriority, on: victim, n: g.Int64N(4)}
		main.actions = append(main.actions, oneOf(g, g.pause(), g.pause(), reprioritize, reprioritize, action{op: abi.OpAbort, on: victim}))
	}
	return g.program
}

// deferredReplies is a server, and callers on its SBC that do not outrank it.
func (g generator) deferredReplies() []role {
	g.sbcs = oneOf(g, 2, 2, 3)
	server := role{sbc: oneOf(g, 1, 1, 1, 0), priority: g.IntN(2)}
	for range 1 + g.IntN(3) {
		server.actions = append(server.actions, action{op: abi.OpSelect, n: 3, flags: oneOf(g, 0, abi.SelectTerminate, abi.SelectTerminate)}, action{op: abi.OpReply})
		if g.IntN(3) == 0 {
			server.actions = append(server.actions, oneOf(g, themes...)(g.withRoles(2), 1)...)
		}
	}
	roles := []role{server}
	for range 1 + g.IntN(2) {
		call := action{op: oneOf(g, abi.OpCall, abi.OpCall, abi.OpCall, abi.OpSend), on: 1, time: oneOf[int64](g, forever, forever, ms)}
		caller := role{sbc: server.sbc, priority: g.IntN(server.priority + 1), actions: slices.Repeat([]action{call}, 1+g.IntN(2))}
		if g.IntN(3) == 0 { // it inherits a priority in mid-call, from a task of another SBC
			lock, unlock := action{op: abi.OpLock, time: forever}, action{op: abi.OpUnlock}
			caller.actions = slices.Concat([]action{lock}, caller.actions, []action{unlock})
			roles = append(roles, role{sbc: (server.sbc + 1) % g.sbcs, priority: 2, actions: []action{lock, unlock}})
		}
		roles = append(roles, caller)
	}
	return roles
}

// withRoles lets a theme choose among the first n roles before they are written.
func (g generator) withRoles(n int) generator {
	return generator{g.Rand, &program{roles: make([]role, n)}}
}

// lockChain is three tasks on three SBCs, in any order. The first holds a lock, the second
// holds another and waits for the first's, and the third waits for the second's.
func (g generator) lockChain() []role {
	g.sbcs = oneOf(g, 3, 3, 4)
	get := func(on int) action {
		return action{op: abi.OpLock, on: on, time: oneOf[int64](g, forever, forever, forever, ms, 2*ms)}
	}
	put := func(on int) action {
		return action{op: oneOf(g, abi.OpUnlock, abi.OpUnlock, abi.OpUnlockToAll), on: on}
	}
	nap := func(time int64) action { return action{op: abi.OpSleep, time: time} }
	first := oneOf(g, []action{put(0)}, []action{put(0)}, nil, []action{get(1), put(0)}) // the last closes a cycle
	bodies := [][]action{
		append([]action{get(0), nap(oneOf[int64](g, ms, 2*ms))}, first...),
		{get(1), nap(oneOf[int64](g, 0, 0, ms)), get(0), put(1), put(0)},
		{nap(ms), get(1), put(1)},
	}
	var roles []role
	for i, sbc := range g.Perm(g.sbcs)[:len(bodies)] {
		roles = append(roles, role{sbc: sbc, priority: g.IntN(3), actions: bodies[i]})
	}
	return roles
}

// sharedChannels is tasks on several SBCs that all make offers on the same channels.
func (g generator) sharedChannels() []role {
	g.sbcs = oneOf(g, 2, 3, 3, 4)
	roles := make([]role, 3+g.IntN(2))
	for i := range roles {
		roles[i] = role{sbc: (i + 1) % g.sbcs, priority: g.IntN(2)}
		for range 1 + g.IntN(3) {
			roles[i].actions = append(roles[i].actions, action{op: abi.OpOffer, n: 1 + g.Int64N(8), time: g.limit()})
		}
	}
	return roles
}
