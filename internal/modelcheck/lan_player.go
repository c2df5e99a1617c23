package main

import (
	"github.com/concurrent-c/backplane/board/hosted"
	"github.com/concurrent-c/backplane/internal/abi"
)

// A member is what is known of the task that plays a role on several machines.
type member struct {
	role
	number, machine int
	function        abi.Addr
	handle          abi.Handle // 0 until it has run, or its creator has been told

	asked     bool // its creation has been asked for
	copied    bool // its argument is a block
	returned  bool // it has reached its end without an abort
	claims    int  // joins and detaches that have been asked for
	joined    bool
	reordered int // changes of its priority that have been asked for

	// What other tasks have been told, and must stay true.
	stopped  bool // it runs none of its own code, except to defer the abort or to unwind
	vanished bool // its status is that it has gone
	buried   bool // it does not run at all

	waits     action // its latest kernel call
	selecting action // its latest select
	calling   *transaction
	accepted  []*transaction
}

// A player is a member's task. It does what the run-time library would.
type player struct {
	*hosted.Task
	*member
	l       *lan
	node    *node
	unwinds int32
}

const exitStatus = 7

func (l *lan) newPlayer(t *hosted.Task, m *member) *player {
	m.handle = t.Local.Self
	return &player{Task: t, member: m, l: l, node: l.nodes[m.handle.Machine()]}
}

// playMain is main on the first machine, and the constructors on any other.
func (l *lan) playMain(t *hosted.Task, _ uint64) int64 {
	if t.Local.Self.Machine() == 0 {
		return l.newPlayer(t, l.members[0]).play()
	}
	p := l.newPlayer(t, &member{number: -1})
	p.node.constructions++
	require(p.node.constructions == 1 && p.node.delivered != 0 && !l.golang, "machine %d runs its constructors again, or unasked", p.node.number)
	p.performAll(l.constructors)
	got, _ := p.ask(action{op: abi.OpStatus}, uint64(l.members[0].handle))
	p.expect(abi.Error(got[0]) == abi.ErrOneMachine, got)
	p.node.constructed = true
	l.count(caseConstructed, true)
	t.Call(abi.OpConstructed)
	return 0
}

// playExit is the exit handlers of a C program, on any machine, and each fresh main of a Go program.
func (l *lan) playExit(t *hosted.Task, status uint64) int64 {
	if t.Local.Self.ID() != abi.MainTask {
		p := l.newPlayer(t, &member{number: -1})
		require(l.exited && status == exitStatus, "machine %d follows an exit that was not made", p.node.number)
		l.count(caseExitFollowed, true)
		p.performAll(l.constructors)
		if p.node.number != 0 { // to it, the first machine's tasks have gone
			got, _ := p.ask(action{op: abi.OpCallable}, uint64(l.members[0].handle))
			p.expect(abi.Error(got[0]) == abi.ErrNoServer, got)
		}
		p.exit()
	}
	p := l.newPlayer(t, l.members[len(l.roles)])
	require(l.terminations > l.freshMains && p.node.number == 0, "machine %d ends the program without a verdict", p.node.number)
	if l.golang {
		p.collectUnjoined()
		if l.freshMains++; l.freshMains == 1 {
			return p.play()
		}
	} else {
		p.performAll(p.actions)
	}
	p.exit()
	panic(failure("a task has outlived the exit"))
}

func (p *player) exit() {
	p.node.exiting = true
	p.ask(action{op: abi.OpExit}, exitStatus, 1)
}

func (p *player) collectUnjoined() {
	for _, m := range p.l.members {
		if s := p.l.slot(m); s != nil && m.machine == 0 && s.Joinable {
			p.join(action{op: abi.OpJoin, on: m.number}, m)
		}
	}
}

// playSpawned is any other task.
func (l *lan) playSpawned(t *hosted.Task, m *member, argument uint64) int64 {
	require(m.asked && (m.handle == 0 || m.handle == t.Local.Self), "task %d has been created twice, or unasked", m.number)
	p := l.newPlayer(t, m)
	require(int(t.Local.SBC) == m.sbc && p.node.number == m.machine, "task %d runs on the wrong SBC", m.number)
	require(m.machine == 0 || l.golang || p.node.constructed, "task %d runs before its machine's constructors", m.number)
	arrived := argument == uint64(m.number)
	if l.golang {
		arrived = p.node.heap.fetch(abi.Addr(argument), m.number)
	} else if m.copied {
		arrived = intact(p.Machine.From(abi.Addr(argument))[:valueSize(m.number)], 0, m.number)
	}
	require(arrived, "the argument of task %d is damaged", m.number)
	return p.play()
}

// play performs a role, and returns the task's result. That of a Go task which is to be joined is in the heap.
func (p *player) play() int64 {
	p.checkMayRun()
	p.performAll(p.actions)
	if p.returned = !p.mustUnwind(); !p.returned {
		p.unwinds = p.Local.AbortPending
		p.performAll(p.deferred)
	}
	if !p.l.golang {
		return int64(p.number)
	}
	p.Local.AbortPending = 1 // so that the kernel serves its finish
	if !p.returned || p.process || p.handle.ID() == abi.MainTask {
		return abi.Aborted
	}
	return int64(p.node.heap.store(p.number))
}

// mustUnwind reports whether a Go task has an abort that it has not yet acted on.
func (p *player) mustUnwind() bool {
	return p.l.golang && p.Local.AbortDeferDepth == 0 && p.Local.AbortPending != p.unwinds
}

func (p *player) checkMayRun() {
	require(!p.stopped || p.Local.AbortPending != 0, "task %d runs on after it has been aborted or terminated", p.number)
	require(!p.buried, "task %d runs after an ancestor has found itself childless", p.number)
}

// ask makes a kernel call. Its result is not to be trusted if the task must now unwind.
func (p *player) ask(act action, args ...uint64) (got [3]int64, trusted bool) {
	if p.waits = act; p.l.verbose {
		p.l.log("task %d (%#x) asks: %v", p.number, p.handle, act)
	}
	got = p.Call(act.op, args...)
	if p.l.verbose {
		p.l.log("task %d: %v = %d", p.number, act, got)
	}
	p.checkMayRun()
	return got, !p.mustUnwind()
}

// expect judges the result of the latest kernel call.
func (p *player) expect(ok bool, got [3]int64) {
	if !ok {
		fail("task %d: %v cannot give %d", p.number, p.waits, got)
	}
}

func (p *player) performAll(actions []action) {
	for _, act := range actions {
		p.perform(act)
	}
}

// perform leaves out an action about a task that is slow to be created.
func (p *player) perform(act action) {
	p.Step()
	p.checkMayRun()
	var target *member
	if act.namesTask() {
		target = p.l.members[act.on]
		for naps := 0; target.handle == 0 && naps < 3 && !p.mustUnwind(); naps++ {
			p.ask(action{op: abi.OpSleep, time: ms}, ms)
		}
	}
	if p.mustUnwind() || target != nil && target.handle == 0 {
		return
	}
	p.Local.AbortDeferDepth = int32(bit(act.defersAbort || p.l.golang && act.op == abi.OpSend))
	p.dispatch(act, target)
	if p.Local.AbortDeferDepth = 0; !p.l.golang && p.Local.AbortPending != 0 {
		p.Call(abi.OpYield)
		fail("task %d has outlived its abort", p.number)
	}
}

func (a action) namesTask() bool {
	switch a.op {
	case abi.OpCall, abi.OpSend, abi.OpCount, abi.OpAbort, abi.OpStatus, abi.OpCallable, abi.OpSetPriority, abi.OpJoin, abi.OpDetach:
		return true
	}
	return false
}

func (p *player) dispatch(act action, target *member) {
	switch act.op {
	case abi.OpSpawn:
		p.spawn(act, p.l.members[act.on])
	case abi.OpCall:
		p.transact(act, target)
	case abi.OpSend:
		p.send(act, target)
	case abi.OpCount:
		p.countCalls(act, target)
	case abi.OpSelect:
		p.serve(act)
	case abi.OpReply, abi.OpRaise:
		p.reply(act)
	case abi.OpAbort:
		p.abort(act, target)
	case abi.OpStatus, abi.OpCallable:
		p.status(act, target)
	case abi.OpSetPriority:
		target.reordered++
		got, trusted := p.ask(act, uint64(target.handle), uint64(act.n))
		p.expect(!trusted || got[0] == 0 && (p.l.gone(target) || target.reordered > 1 || int64(p.l.slot(target).Base) == act.n), got)
	case abi.OpJoin:
		p.join(act, target)
	case abi.OpDetach:
		target.claims++
		got, trusted := p.ask(act, uint64(target.handle))
		s := p.l.slot(target)
		p.expect(!trusted || got[0] == 0 && (s == nil || !s.Joinable), got)
	case abi.OpAwaitChildren:
		p.awaitChildren(act)
	case abi.OpExit:
		p.exit()
	default:
		p.ask(act, uint64(act.time))
	}
}

func (p *player) spawn(act action, m *member) {
	argument, size := uint64(m.number), uint64(0)
	elsewhere := m.machine != p.node.number
	if m.asked, m.copied = true, p.l.random.IntN(2) == 0; p.l.golang {
		argument, size = uint64(p.node.heap.store(m.number)), uint64(bit(elsewhere))*valueSize(m.number)
	} else if m.copied {
		argument, size = uint64(p.node.heap.store(m.number)), valueSize(m.number)
	}
	got, trusted := p.ask(act, uint64(m.function), argument, size, uint64(bit(m.process)*processType), uint64(m.priority), uint64(m.sbc))
	if p.l.golang && (elsewhere || got[0] < 0) {
		p.node.heap.Free(abi.Addr(argument))
	}
	if h := abi.Handle(got[0]); got[0] > 0 || trusted {
		p.expect(got[0] > 0 && int(h.Machine()) == m.machine && (m.handle == 0 || m.handle == h), got)
		m.handle = h
	}
}

// abort notes what its return promises of the victims, wherever they are, and even of those that are still being created.
func (p *player) abort(act action, root *member) {
	got, trusted := p.ask(act, uint64(root.handle))
	if !trusted || root.number == 0 && p.l.terminations != 0 { // main's children have passed to exit
		return
	}
	p.expect(got[0] == 0, got)
	for _, v := range p.l.members {
		if (v == root || p.l.descends(v, root)) && !v.stopped {
			if s := p.l.slot(v); s != nil && s.Abort == abi.AbortStopping {
				require(p.l.local(v).AbortPending != 0, "an abort has returned while task %d is still on its processor", v.number)
			}
			v.stopped = true
			v.vanished = p.l.forbidCall(v)
		}
	}
}

func (p *player) status(act action, m *member) {
	before := p.l.slot(m)
	finished, vanished := before == nil || !before.State.Active(), m.vanished
	got, trusted := p.ask(act, uint64(m.handle))
	switch life := abi.Life(got[0]); {
	case !trusted:
	case act.op == abi.OpCallable:
		p.expect(got[0] == 0 && !finished && !vanished || abi.Error(got[0]) == abi.ErrNoServer && p.l.gone(m), got)
	case life == abi.LifeGone:
		p.expect(p.l.gone(m), got)
	default:
		p.expect(life == abi.LifeActive && !finished || life == abi.LifeCompleted && p.l.gone(m), got)
		p.expect(!vanished && got[2] == int64(m.sbc) && (m.reordered != 0 || got[1] == int64(m.priority)), got)
	}
}

func (p *player) join(act action, m *member) {
	m.claims++
	got, trusted := p.ask(act, uint64(m.handle))
	switch {
	case got[0] == 0 && got[2] == 1: // even a task that is unwinding has the result
		p.expect(!m.joined && !p.l.lives(m), got)
		switch m.joined = true; {
		case got[1] == abi.Aborted: // a C task may be aborted as it finishes
			p.expect(!m.returned || !p.l.golang, got)
		case p.l.golang:
			p.expect(p.node.heap.fetch(abi.Addr(got[1]), m.number), got)
		default:
			p.expect(got[1] == int64(m.number), got)
		}
	case !trusted:
	case got[0] == 0:
		p.expect(m.claims > 1 && !p.l.lives(m), got)
	default:
		p.expect(abi.Error(got[0]) == abi.ErrNoSuchTask && (m.claims > 1 || m.process || m.number == 0), got)
	}
}

func (p *player) awaitChildren(act action) {
	got, trusted := p.ask(act)
	for _, m := range p.l.members {
		if trusted && m.asked && p.l.descends(m, p.member) {
			p.expect(p.l.slot(m) == nil, got)
			m.buried = true
		}
	}
}

// descends reports whether m is, or will be, in the tree of processes under another.
func (l *lan) descends(m, ancestor *member) bool {
	for m.process {
		if m = l.members[m.parent]; m == ancestor {
			return true
		}
	}
	return false
}

// slotOf returns the record of the task or proxy that a handle names, or nil.
func (l *lan) slotOf(h abi.Handle) *abi.Task {
	if s := &l.nodes[h.Machine()].Tables.Tasks[h.ID()]; h != 0 && s.Handle == h && s.State != abi.Free {
		return s
	}
	return nil
}

func (l *lan) slot(m *member) *abi.Task { return l.slotOf(m.handle) }

func (l *lan) local(m *member) *abi.Local {
	return (*abi.Local)(l.nodes[m.machine].At(l.slot(m).Local))
}

// lives reports whether m has started and not finished.
func (l *lan) lives(m *member) bool {
	s := l.slot(m)
	return s != nil && s.State.Active()
}

// gone reports whether m, which has started, has finished or been aborted. It then stays so.
func (l *lan) gone(m *member) bool { return !l.lives(m) || l.slot(m).Abort != abi.NotAborted }
