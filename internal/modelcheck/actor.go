package main

import (
	"github.com/concurrent-c/backplane/board/hosted"
	"github.com/concurrent-c/backplane/board/hosted/atomic"
	"github.com/concurrent-c/backplane/internal/abi"
)

// processType is every process's. The kernel only compares it.
const processType = 0x5000

// An actor plays a role on the machine, as the run-time library would, and compares
// each result with the model's.
type actor struct {
	*hosted.Task
	w       *world
	t       *task
	unwinds int32
}

// play is a task's whole life. A Go task that is aborted makes one more
// statement, as a deferred call would, and then finishes.
func (w *world) play(t *task, actions []action) hosted.Func {
	return func(h *hosted.Task, _ uint64) int64 {
		a := &actor{Task: h, w: w, t: t}
		t.mayBeAlerted = true
		for _, act := range actions {
			last := a.mustUnwind()
			a.unwinds = a.Local.AbortPending
			a.deferAbort(act.defersAbort)
			a.holdAlerts(act.interruptible)
			a.step()
			if a.perform(act); last {
				break
			}
		}
		a.deferAbort(false)
		if w.golang {
			h.Local.AbortPending, t.unwinding = 1, true
		}
		if t == w.exit() {
			a.call(action{op: abi.OpExit})
		}
		a.call(action{op: abi.OpFinish}, uint64(t.role))
		panic(failure("a task has outlived its finish"))
	}
}

// mustUnwind reports whether a Go task has an abort that it has not yet acted on.
func (a *actor) mustUnwind() bool { return a.w.golang && a.Local.AbortPending != a.unwinds }

// deferAbort raises or lowers AbortDeferDepth, as the C library does around its critical sections.
func (a *actor) deferAbort(up bool) {
	if up == a.t.defersAbort {
		return
	}
	a.step()
	a.t.defersAbort, a.Local.AbortDeferDepth = up, int32(bit(up))
	if a.step(); !up && a.Local.AbortPending != 0 {
		a.call(action{op: abi.OpYield})
	}
}

// step is a stretch of the task's own code.
func (a *actor) step() {
	a.Step()
	a.runAlerts()
	if t := a.t; a.w.machine.Undisturbed(t.sbc) {
		require(a.w.tables.SBCs[t.sbc].Ready == t.handle.ID() && !t.stopping && !t.mustStop, "task %d runs on, and nobody has interrupted its SBC", t.role)
		if t.owesReply && t.accepted[0].caller != nil {
			caller := t.accepted[0].caller
			require(caller.sbc == t.sbc && caller.priority <= t.priority && !caller.aborted, "task %d runs on, and its caller needs the reply", t.role)
		}
	}
}

// call makes a kernel call, which the model will follow once the kernel has served it.
func (a *actor) call(act action, args ...uint64) [3]int64 {
	t := a.t
	got := a.callUntilDone(act, args)
	if a.mustUnwind() && act.op != abi.OpExit {
		// Its deferred functions read the result to learn whether the call took effect.
		require(len(t.result) == 0 || got[0] == t.result[0], "task %d was aborted, and the result of its call is lost", t.role)
		return [3]int64{int64(abi.ErrBadCall)}
	}
	if a.w.verbose {
		a.w.log("task %d: %v = %d", t.role, act, got)
	}
	for i, want := range t.result {
		if got[i] != want {
			fail("task %d: %v gave %d, not %d", t.role, act, got, t.result)
		}
	}
	if t.shown != nil && *(*int64)(a.Machine.At(abi.Addr(got[1]))) != t.shown.tag {
		fail("task %d: %v gave the wrong call", t.role, act)
	}
	return got
}

func (a *actor) perform(act action) {
	w, n, time := a.w, uint64(act.n), uint64(act.time)
	switch act.op {
	case abi.OpSpawn, abi.OpFork:
		r := w.roles[act.on]
		if act.op == abi.OpSpawn {
			n = uint64(r.priority)
		}
		function := a.Machine.Function(w.play(w.tasks[act.on], r.actions))
		a.call(act, uint64(function), 0, 0, uint64(bit(r.process)*processType), n, uint64(r.sbc))
	case abi.OpStartThread:
		r := w.roles[act.on]
		function := uint64(a.Machine.Function(w.play(w.tasks[act.on], r.actions)))
		a.call(act, function, 0, function, n, uint64(r.priority), uint64(r.sbc))
	case abi.OpAlert:
		if w.tasks[act.on].mayBeAlerted {
			a.call(act, a.handleOf(act), alertFunction)
		}
	case abi.OpWakeSome:
		a.call(act, uint64(w.event(0)), 1, uint64(act.on))
	case abi.OpReply:
		a.reply(act)
	case abi.OpEnqueue, abi.OpDequeue:
		act.n = int64(a.Machine.Alloc(8))
		a.call(act, uint64(w.messageQueue()), uint64(act.n))
	case abi.OpJoin, abi.OpAbort, abi.OpStatus, abi.OpSetPriority, abi.OpDetach, abi.OpCallable, abi.OpCount, abi.OpActivateIn:
		a.call(act, a.handleOf(act), n)
	case abi.OpCall:
		a.call(act, a.handleOf(act), processType, n, a.block(), time)
	case abi.OpSend:
		a.call(act, a.handleOf(act), processType, n, a.block(), 8)
	case abi.OpAssociate:
		a.call(act, a.handleOf(act), processType, n, irq)
	case abi.OpSelect:
		if a.call(act, n, 0, 1, uint64(act.flags), time)[0] == 0 && act.flags&abi.SelectScreened != 0 {
			a.screen(act.n)
		}
	case abi.OpNextDormant:
		a.call(act, n, uint64(act.on))
	case abi.OpSleep:
		a.call(act, time)
	case abi.OpLock, abi.OpEnterMonitor, abi.OpUnlock, abi.OpUnlockToAll:
		a.changeHolder(act)
	case abi.OpAwaitSignal, abi.OpSignal:
		a.call(act, uint64(w.lock(monitor)), uint64(w.event(condition)))
	case abi.OpWait, abi.OpWake:
		act.n = int64((*abi.Event)(a.Machine.At(w.event(0))).Count.Load())
		a.call(act, uint64(w.event(0)), uint64(act.n), time)
	case abi.OpAcquire, abi.OpRelease:
		a.count(act)
	case abi.OpOffer:
		row := (*[channels]abi.Offer)(a.Machine.At(a.t.memory))
		for i := range row {
			row[i] = abi.Offer{Channel: uint64(i + 1), Direction: direction(act, i), Value: uint64(offered(a.t, i))}
		}
		a.call(act, uint64(a.t.memory), channels, time)
	default:
		a.call(act, n)
	}
}

// reply defers the reply if the kernel allows that.
func (a *actor) reply(act action) {
	if t := a.t; !act.direct {
		t.replying, a.Local.ReplyDeferred = true, 1
		if a.step(); a.Local.MayDeferReply != 0 {
			require(len(t.accepted) == 1, "task %d may defer the reply to no call, or to several", t.role)
			t.owesReply = true
			return
		}
	}
	a.call(act, 0)
}

// handleOf returns the handle of an action's task, which is 0 until that is started.
func (a *actor) handleOf(act action) uint64 {
	a.t.target = a.w.tasks[act.on]
	if a.t.target.handle == 0 {
		a.t.target = nil
		return 0
	}
	return uint64(a.t.target.handle)
}

// block returns the arguments of a call: a number that no other call has.
func (a *actor) block() uint64 {
	a.w.tags++
	a.t.tag = a.w.tags
	*(*int64)(a.Machine.At(a.t.memory)) = a.t.tag
	return uint64(a.t.memory)
}

// screen is a suchthat clause that refuses one call in three.
func (a *actor) screen(open int64) {
	for {
		for trans := range int64(transactions) {
			for id := int64(0); open>>trans&1 != 0; {
				if id = a.call(action{op: abi.OpPeek, on: int(id), n: trans}, uint64(trans), uint64(id))[0]; id <= 0 {
					break
				}
				if a.step(); a.t.cursor.tag%3 != 2 {
					a.call(action{op: abi.OpTake}, uint64(id))
					return
				}
			}
			if a.mustUnwind() {
				return
			}
		}
		if a.call(action{op: abi.OpRescan})[0] != 0 {
			return
		}
	}
}

func (a *actor) changeHolder(act action) {
	addr, from, to := a.w.lock(act.on), uint64(0), uint64(a.t.handle)
	if act.op == abi.OpUnlock || act.op == abi.OpUnlockToAll {
		from, to = to, from
	}
	if !act.direct && (*abi.Lock)(a.Machine.At(addr)).Holder.CompareAndSwap(from, to) {
		a.w.bypass(a.t, act)
		return
	}
	a.step()
	a.call(act, uint64(addr), uint64(act.time))
}

func (a *actor) count(act action) {
	addr := a.w.semaphore(act.on)
	word := a.Machine.At(addr)
	delta, argument := int32(-1), uint64(act.time)
	for {
		value := int32((*atomic.Uint32)(word).Load())
		if act.op == abi.OpRelease {
			delta, argument = 1, uint64(value)
		}
		if act.direct || value < 0 || value+delta < 0 {
			break
		}
		if a.step(); (*atomic.Uint32)(word).CompareAndSwap(uint32(value), uint32(value+delta)) {
			a.w.bypass(a.t, act)
			return
		}
	}
	a.step()
	a.call(act, uint64(addr), argument)
}

func bit(b bool) int64 {
	if b {
		return 1
	}
	return 0
}
