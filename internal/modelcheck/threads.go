package main

import (
	"slices"

	"github.com/concurrent-c/backplane/internal/abi"
)

// This file has the calls that threads add: the programs that make them, their actors and their model.

const (
	alertFunction = 0xa1e7 // the kernel only puts it in a Context
	threadedEvery = 4      // one seed in so many stands for a program with threads
)

// withThreads turns some of a C program's tasks into threads, and has its tasks alert each other, move, and wake only some waiters.
func (g generator) withThreads() *program {
	if g.golang {
		return g.program
	}
	for i := range g.roles {
		r := &g.roles[i]
		for j := range r.actions {
			a := &r.actions[j]
			switch {
			case a.op == abi.OpSpawn && !g.roles[a.on].process:
				a.op, a.n = abi.OpStartThread, oneOf[int64](g, 0, abi.LeastStack, 2*abi.LeastStack)
			case a.op == abi.OpWake:
				a.op, a.on = abi.OpWakeSome, g.IntN(3)
			}
			a.interruptible = g.IntN(3) == 0
		}
		for range g.IntN(4) {
			alert := action{op: abi.OpAlert, on: g.anyone()}
			extra := oneOf(g, alert, alert, alert, action{op: abi.OpMove, n: g.Int64N(int64(g.sbcs))})
			r.actions = slices.Insert(r.actions, g.IntN(len(r.actions)+1), extra)
		}
	}
	return g.program
}

// alerts is a task's part in them.
type alerts struct {
	mayBeAlerted  bool // it is a thread, or has begun
	alerted       bool
	interruptible bool // it holds alerts, and its wait may be ended by one
	holdsAlerts   bool // it is a thread that has not begun
	mustStop      bool // it was alerted while it ran, and has not entered the kernel since
	diverted      bool
	rewound       bool
	timeLeft      int64 // of the wait that was rewound
	hasAbandoned  bool  // its request to the host
	abandoned     int
}

func (t *task) defersAlerts() bool { return t.defersAbort || t.interruptible || t.holdsAlerts }

func (m *model) serveThreads(t *task, a action) bool {
	switch u := t.target; a.op {
	case abi.OpStartThread:
		m.spawn(t, m.tasks[a.on])
		m.tasks[a.on].mayBeAlerted, m.tasks[a.on].holdsAlerts = true, true
	case abi.OpMove:
		if int(a.n) != t.sbc {
			t.sbc, t.readySince = int(a.n), m.round
		}
	case abi.OpAlert:
		if u.active() {
			u.alerted, u.mustStop = true, m.running[u.sbc] == u
			m.interruptWait(u)
		}
	case abi.OpWakeSome:
		m.counts[0]++
		var woken int64
		more := func() int64 { return bit(m.next(abi.AwaitingEvent, 0) != nil) }
		for ; woken < int64(a.on) && more() != 0; woken++ {
			first := m.next(abi.AwaitingEvent, 0)
			m.wake(first)
			first.gives(1, more())
		}
		t.gives(woken, more())
	default:
		return false
	}
	return true
}

// interruptWait ends the wait of a task that is alerted, where that is allowed.
func (m *model) interruptWait(t *task) {
	switch t.state {
	case abi.Sleeping, abi.AwaitingLock, abi.AwaitingEvent, abi.AwaitingSemaphore, abi.Offering, abi.Joining, abi.AwaitingChildren, abi.AwaitingHost, abi.Selecting, abi.Calling:
	default:
		return
	}
	switch {
	case !t.alerted, t.asks.op == abi.OpAwaitSignal, t.asks.op == abi.OpRescan, t.state == abi.Calling && t.target.screening:
	case t.interruptible:
		if t.state == abi.AwaitingHost {
			t.hasAbandoned, t.abandoned = true, t.request
		}
		t.alerted = false
		m.wake(t, int64(abi.ErrAlerted))
	case !t.defersAlerts() && t.state != abi.AwaitingHost:
		if t.rewound, t.timeLeft = true, forever; t.deadline != forever {
			t.timeLeft = max(t.deadline-m.now, 1)
		}
		m.wake(t)
	}
	m.settle()
}

// followDiversion is for a task that is about to run.
func (w *world) followDiversion(t *task) {
	if t.alerted && !t.defersAlerts() && !t.aborted {
		t.alerted, t.diverted = false, true
	}
	require(w.slot(t).Alerted == t.alerted, "the kernel is wrong about whether task %d is alerted", t.role)
}

// holdAlerts raises or lowers AlertDeferDepth, with Interruptible, as the C library does around its waits.
func (a *actor) holdAlerts(up bool) {
	if t := a.t; up == t.interruptible && !t.holdsAlerts {
		return
	}
	a.step()
	a.t.interruptible, a.t.holdsAlerts = up, false
	a.Local.AlertDeferDepth, a.Local.Interruptible = int32(bit(up)), int32(bit(up))
	if a.step(); !up && a.Local.AbortPending != 0 {
		a.call(action{op: abi.OpYield})
	}
}

// runAlerts is an alert's function, which does nothing but resume. It returns the registers that the task then has.
func (a *actor) runAlerts() *[32]uint64 {
	x := &a.w.tables.Tasks[a.Local.Self.ID()].Context.X
	require(a.t.diverted == (x[abi.PC] == alertFunction), "task %d has missed its alert, or has had one too many", a.t.role)
	for x[abi.PC] == alertFunction {
		a.t.diverted, x[abi.PC] = false, 0
		a.w.served[abi.OpResume]++
		a.Call(abi.OpResume, x[abi.A0])
	}
	return x
}

// callUntilDone makes a kernel call, and makes it again as often as an alert rewinds it.
func (a *actor) callUntilDone(act action, args []uint64) [3]int64 {
	for t := a.t; ; {
		t.asks, t.asking = act, true
		a.Call(act.op, args...)
		x := a.runAlerts()
		require(t.rewound == (abi.Addr(x[abi.PC]) == a.CPU().Gate()), "task %d is wrongly at the gate, or wrongly not", t.role)
		if !t.rewound {
			return [3]int64{int64(x[abi.A0]), int64(x[abi.A1]), int64(x[abi.A2])}
		}
		t.rewound, x[abi.PC], act.time, args = false, 0, t.timeLeft, slices.Clone(x[abi.A0:abi.A5+1])
	}
}
