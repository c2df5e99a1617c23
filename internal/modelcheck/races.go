package main

import "github.com/concurrent-c/backplane/internal/abi"

// race returns a program on two SBCs. Main does its first actions, starts the
// others as processes on alternate SBCs, and does the rest.
func race(first, rest []action, others ...[]action) *program {
	p := &program{sbcs: 2, slice: forever, roles: []role{{actions: first}}}
	for i, actions := range others {
		p.roles[0].actions = append(p.roles[0].actions, action{op: abi.OpSpawn, on: i + 1})
		p.roles = append(p.roles, role{sbc: (i + 1) % 2, priority: i, process: true, actions: actions})
	}
	p.roles[0].actions = append(p.roles[0].actions, rest...)
	return p
}

func inGo(p *program) *program {
	p.golang = true
	return p
}

// lastAlone makes the last task no process, so that it depends on no master.
func lastAlone(p *program) *program {
	p.roles[len(p.roles)-1].process = false
	return p
}

// apart gives each task an SBC of its own.
func apart(p *program) *program {
	p.sbcs = len(p.roles)
	for i := range p.roles {
		p.roles[i].sbc = i
	}
	return p
}

// together puts the processes on SBC 1, the later at no higher a priority than the earlier.
func together(p *program) *program {
	for i := 1; i < len(p.roles); i++ {
		p.roles[i].sbc, p.roles[i].priority = 1, 0
	}
	return p
}

// races are small enough to be searched exhaustively.
var races = func() map[string]*program {
	do := func(actions ...action) []action { return actions }
	op := func(op abi.Op, on int, time int64) action { return action{op: op, on: on, time: time} }
	accept := func(flags abi.SelectFlags) action { return action{op: abi.OpSelect, n: 1, flags: flags, time: ms} }
	defersAbort := func(a action) action { a.defersAbort = true; return a }
	lock, unlock, abort := op(abi.OpLock, 0, forever), op(abi.OpUnlock, 0, 0), op(abi.OpAbort, 1, 0)
	call, timedCall, reply := op(abi.OpCall, 1, forever), op(abi.OpCall, 1, ms), op(abi.OpReply, 0, 0)
	p, v := op(abi.OpAcquire, 0, forever), op(abi.OpRelease, 0, 0)
	enter, leave := op(abi.OpEnterMonitor, monitor, 0), op(abi.OpUnlock, monitor, 0)
	terminate := accept(abi.SelectTerminate)
	closed := action{op: abi.OpSelect, flags: abi.SelectTerminate}
	return map[string]*program{
		"lock-unlock":           race(do(lock), do(unlock, lock), do(lock, unlock)),
		"lock-timeout":          race(do(lock), do(unlock), do(op(abi.OpLock, 0, ms), unlock)),
		"lock-abort":            race(nil, do(abort), do(lock, unlock), do(lock, unlock)),
		"lock-three":            apart(race(nil, do(lock), do(lock), do(lock))),
		"lock-chain":            race(do(lock), do(unlock), do(op(abi.OpLock, 1, forever), lock), do(op(abi.OpLock, 1, ms))),
		"event-timeout":         race(nil, do(op(abi.OpWake, 0, 0)), do(op(abi.OpWait, 0, ms))),
		"semaphore":             race(nil, do(v, p, v), do(p, v, p)),
		"semaphore-direct":      race(do(v), do(p, v), do(action{op: abi.OpRelease, direct: true}, action{op: abi.OpAcquire, direct: true})),
		"semaphore-timeout":     race(nil, do(v), do(op(abi.OpAcquire, 0, ms)), do(p)),
		"call-timeout":          race(nil, do(timedCall), do(accept(abi.SelectDelay), reply)),
		"call-screened":         race(nil, do(timedCall), do(accept(abi.SelectScreened), reply), do(op(abi.OpCall, 1, 0))),
		"call-abort-server":     race(nil, do(abort), do(accept(0), reply), do(call)),
		"call-abort-caller":     race(nil, do(op(abi.OpAbort, 2, 0)), do(accept(abi.SelectScreened), reply), do(call)),
		"call-each-other":       race(nil, do(timedCall), do(op(abi.OpCount, 0, 0), op(abi.OpStatus, 0, 0))),
		"deferral-abort":        together(race(nil, do(op(abi.OpAbort, 2, 0), op(abi.OpStatus, 2, 0)), do(accept(0), reply, op(abi.OpYield, 0, 0)), do(call))),
		"deferral-priority":     together(race(nil, do(action{op: abi.OpSetPriority, on: 2, n: 1}), do(accept(0), reply, op(abi.OpYield, 0, 0)), do(call))),
		"deferral-abort-server": together(race(nil, do(abort), do(accept(0), reply, op(abi.OpYield, 0, 0)), do(call))),
		"event-first-use":       race(nil, do(op(abi.OpWait, 0, forever)), do(op(abi.OpWake, 0, 0))),
		"call-terminate":        race(nil, do(op(abi.OpSend, 1, 0)), do(terminate, reply, terminate)),
		"main-terminates":       race(nil, do(terminate), do(terminate)),
		"abort-each-other":      race(nil, do(abort), do(op(abi.OpAbort, 0, 0))),
		"abort-deferred":        race(nil, do(abort), do(defersAbort(lock), defersAbort(unlock), p)),
		"channel":               race(nil, do(action{op: abi.OpOffer, n: 5, time: ms}), do(action{op: abi.OpOffer, n: 7, time: forever})),
		"monitor":               race(nil, do(enter, op(abi.OpSignal, monitor, 0), leave), do(enter, op(abi.OpAwaitSignal, monitor, 0), leave)),
		"master":                race(do(op(abi.OpEnterMaster, 0, 0)), do(action{op: abi.OpLeaveMaster, n: 1}), do(terminate, reply, terminate), do(timedCall)),
		"master-outsider":       lastAlone(race(do(op(abi.OpEnterMaster, 0, 0)), do(action{op: abi.OpLeaveMaster, n: 1}), do(op(abi.OpYield, 0, 0), closed), do(timedCall))),
		"master-abort-deferred": race(do(op(abi.OpEnterMaster, 0, 0)), do(action{op: abi.OpLeaveMaster, n: 1}), do(defersAbort(terminate))),
		"activation":            race(do(action{op: abi.OpNextDormant, on: 1, n: 1}), do(op(abi.OpActivate, 0, 0)), do(op(abi.OpActivated, 0, 0)), do(abort)),
		"interrupt":             race(nil, do(op(abi.OpAssociate, 1, 0), abort), do(accept(0), reply)),
		"host-abort":            race(nil, do(abort), do(op(abi.OpHost, 0, 0))),
		"go-abort":              inGo(race(nil, do(abort), do(accept(0), reply), do(call))),
		"go-unwinding":          inGo(race(nil, nil, do(abort, accept(abi.SelectTerminate|abi.SelectScreened)))),
		"go-conclude":           inGo(race(nil, do(call), do(terminate, reply, terminate, lock))),
	}
}()
