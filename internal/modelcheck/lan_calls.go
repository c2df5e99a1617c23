package main

import (
	"slices"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A transaction is what is known of one call on several machines.
type transaction struct {
	action
	tag             int // its place among lan.calls
	caller, server  *member
	size, replySize int

	protected bool // an abort does not withdraw it: its caller defers that, or is unwinding
	sent      bool // it is asynchronous, and its caller has gone on
	forbidden bool // its caller has been told that it is over, or an aborter has returned

	accepted, replied, raised bool
	block                     abi.Addr // on the server's machine
}

// A header begins each call's block. The pattern of its tag follows, and in the reply that of the tag's negative.
type header struct {
	abi.GoBlock
	tag int
}

const headerSize = int(unsafe.Sizeof(header{}))

func (n *node) header(block abi.Addr) *header { return (*header)(n.At(block)) }

// refused reports whether a screened select passes c over.
func (c *transaction) refused() bool { return c.tag%4 == 3 }

// newCall returns a call and its memory, which goes on beyond its block.
func (p *player) newCall(act action, server *member) (*transaction, abi.Addr, []byte) {
	size := func() int {
		if p.l.flood || p.l.random.IntN(4) != 0 {
			return headerSize + p.l.random.IntN(abi.MinBlock-headerSize)
		}
		return headerSize + p.l.random.IntN(4*abi.MinBlock)
	}
	c := &transaction{action: act, tag: len(p.l.calls), caller: p.member, server: server, size: size(), replySize: size()}
	c.protected = p.Local.AbortDeferDepth != 0 || p.unwinds != 0
	p.l.calls = append(p.l.calls, c)
	room := max(c.size, c.replySize) + 8
	addr := p.Machine.Alloc(uint64(room))
	memory := p.Machine.From(addr)[:room]
	p.node.header(addr).tag = c.tag
	fill(memory, headerSize, c.tag)
	return c, addr, memory
}

func (p *player) transact(act action, server *member) {
	c, addr, memory := p.newCall(act, server)
	start, h := p.l.machine.Now, p.node.header(addr)
	p.calling = c
	got, trusted := p.ask(act, uint64(server.handle), processType, uint64(act.n), uint64(addr), uint64(act.time), uint64(c.size|c.replySize<<32))
	p.calling, c.forbidden = nil, true

	require(h.Done == c.replied && c.tag == h.tag && intact(memory, c.replySize, c.tag), "the reply to call %d is lost, or is out of place", c.tag)
	require(!h.Done || intact(memory[:c.replySize], headerSize, -c.tag), "the result of call %d is damaged", c.tag)
	if p.l.golang && h.Done {
		require(p.node.heap.fetch(h.Spill, c.tag), "the value that call %d has left in the heap is damaged", c.tag)
		p.l.count(caseSpill, server.machine != p.node.number)
	}
	switch abi.Error(got[0]) {
	case 0: // a Go server that unwinds may complete a call that it has not seen
		p.expect(c.replied && !c.raised || !trusted || p.l.golang && p.l.gone(server), got)
	case abi.ErrRaised:
		p.expect((c.raised || p.l.golang && p.l.gone(server)) && p.Local.Exception == abi.Addr(server.number), got)
	case abi.ErrTimeout:
		require(!c.accepted, "call %d has been both accepted and withdrawn", c.tag)
		p.expect(!trusted || p.l.machine.Now-start >= act.time, got)
		p.l.count(caseWithdrawn, trusted && server.machine != p.node.number)
	case abi.ErrNoServer:
		p.expect(!c.accepted && (!trusted || p.l.gone(server)), got)
	case abi.ErrServerEnded:
		p.expect(!p.l.lives(server), got)
	default:
		p.expect(!trusted && !c.accepted, got)
	}
}

func (p *player) send(act action, server *member) {
	c, addr, memory := p.newCall(act, server)
	got, trusted := p.ask(act, uint64(server.handle), processType, uint64(act.n), uint64(addr), uint64(c.size))
	clear(memory)
	c.sent, c.forbidden = got[0] == 0, got[0] != 0
	p.expect(c.sent || !c.accepted && (!trusted || abi.Error(got[0]) == abi.ErrNoServer && p.l.gone(server)), got)

	// After a confirmed call that was not held back, the sender may go on until the next is due.
	if p.l.flood && !p.l.gone(server) {
		most := backlogCalls*selectingFactor<<p.l.nodes[server.machine].Tables.Network.Relief + backlogCalls
		waiting := p.l.countCalls(func(c *transaction) bool { return c.sent && !c.accepted })
		require(waiting <= most+1, "a sender is not held back, though %d of its calls wait", waiting)
	}
}

func (l *lan) countCalls(matches func(*transaction) bool) (count int) {
	for _, c := range l.calls {
		count += int(bit(matches(c)))
	}
	return count
}

// countCalls must count the task's own asynchronous calls, bar one that the server has accepted and not yet seen.
func (p *player) countCalls(act action, server *member) {
	waits := func(c *transaction) bool { return c.server == server && c.n == act.n && !c.accepted }
	most, made := p.l.countCalls(waits), len(p.l.calls)
	got, trusted := p.ask(act, uint64(server.handle), uint64(act.n))
	least := p.l.countCalls(func(c *transaction) bool { return waits(c) && c.caller == p.member && c.sent }) - 1
	p.expect(!trusted || int(got[0]) <= most+len(p.l.calls)-made && (int(got[0]) >= least || p.l.gone(server)), got)
}

// forbidCall notes that a victim's call is not to be accepted from now on, unless its server has it or is looking at it.
// It reports whether the victim must be seen to have gone, which one in mid-rendezvous is not.
func (l *lan) forbidCall(v *member) (vanishes bool) {
	protectedCall := func(a action) bool { return a.op == abi.OpCall && (a.defersAbort || v.deferred != nil) }
	vanishes = !slices.ContainsFunc(slices.Concat(v.actions, v.deferred), protectedCall)
	c := v.calling
	if c == nil {
		return vanishes
	}
	w := l.waiterFor(c)
	if c.protected || c.accepted || w != nil && (w.State == abi.Rendezvous || l.nodes[c.server.machine].Tables.Calls[w.ID].Withdrawn) {
		return false
	}
	c.forbidden = true
	l.count(caseForbidden, c.server.machine != v.machine)
	screens := slices.ContainsFunc(slices.Concat(c.server.actions, c.server.deferred), func(a action) bool { return a.flags&abi.SelectScreened != 0 })
	return vanishes && !screens && !l.gone(c.server) // else its answer may be under way
}

// waiterFor returns the task or proxy that stands for a synchronous call on its server's machine, or nil.
func (l *lan) waiterFor(c *transaction) *abi.Task {
	if c.caller.machine == c.server.machine {
		return l.slot(c.caller)
	}
	return l.nodes[c.server.machine].proxyFor(c.caller.handle)
}

func (n *node) proxyFor(partner abi.Handle) *abi.Task {
	for id := range n.Tables.Used {
		if s := &n.Tables.Tasks[id+1]; s.IsProxy && s.State != abi.Free && s.Remote.Role == abi.ForCaller && s.Remote.Partner == partner {
			return s
		}
	}
	return nil
}

// inLoop, as a select's object, has it reply and select again for ever.
const inLoop = 1

// serve makes a select. A loop gives up its delay after a while, so that a program that is stuck is deadlocked.
func (p *player) serve(act action) {
	const mostDelays = 5
	for delays := 0; ; {
		p.selecting = act
		got, trusted := p.ask(act, uint64(act.n), 0, 1, uint64(act.flags), uint64(act.time))
		if trusted && got[0] == 0 && act.flags&abi.SelectScreened != 0 {
			got, trusted = p.screen()
		}
		if trusted && got[0] >= 0 {
			p.accept(got)
		}
		if !trusted || act.on != inLoop {
			return
		}
		if got[0] >= 0 {
			p.perform(action{op: abi.OpReply})
		} else {
			p.perform(p.idle)
			if delays++; delays == mostDelays && !p.l.endless {
				act.flags &^= abi.SelectDelay
			}
		}
		if p.mustUnwind() {
			return
		}
	}
}

// screen is a suchthat clause. Its results are those of the select.
func (p *player) screen() (got [3]int64, trusted bool) {
	for {
		for trans := range int64(transactions) {
			for id := int64(0); p.selecting.n>>trans&1 != 0; {
				if got, trusted = p.ask(action{op: abi.OpPeek, n: trans}, uint64(trans), uint64(id)); !trusted {
					return got, false
				}
				if id = got[0]; id == 0 {
					break
				}
				p.expect(id > 0, got)
				if p.Step(); p.l.random.IntN(3) == 0 { // a slow clause, in which a time-out or an abort may fall
					if _, trusted = p.ask(action{op: abi.OpSleep, time: 2 * ms}, 2*ms); !trusted {
						return got, false
					}
				}
				if !p.see(trans, abi.Addr(got[1])).refused() {
					return p.ask(action{op: abi.OpTake}, uint64(id))
				}
			}
		}
		if got, trusted = p.ask(action{op: abi.OpRescan}); !trusted || got[0] != 0 {
			return got, trusted
		}
	}
}

// see returns the call whose block the kernel has shown a server.
func (p *player) see(trans int64, block abi.Addr) *transaction {
	tag := p.node.header(block).tag
	require(tag >= 0 && tag < len(p.l.calls), "task %d is shown a call that nobody has made", p.number)
	c := p.l.calls[tag]
	require(c.server == p.member && c.n == trans && intact(p.Machine.From(block)[:c.size], headerSize, tag), "call %d is damaged, or has gone astray", tag)
	require(!c.accepted, "call %d has come twice", tag)
	require(!c.forbidden, "call %d is shown to its server after it has been withdrawn", tag)
	return c
}

func (p *player) accept(got [3]int64) {
	c := p.see(got[0], abi.Addr(got[1]))
	c.accepted, c.block, p.accepted = true, abi.Addr(got[1]), append(p.accepted, c)
	for _, older := range p.l.calls[:c.tag] {
		if older.caller == c.caller && older.server == c.server && older.sent && !older.accepted && p.unwinds == 0 {
			rivals := older.n == c.n || p.selecting.flags&abi.SelectScreened == 0
			require(!rivals || !p.wouldAccept(older), "call %d has overtaken one of the same caller, or that one is lost", c.tag)
		}
	}
}

// wouldAccept reports whether m's latest select is open to c.
func (m *member) wouldAccept(c *transaction) bool {
	return m.selecting.n>>c.n&1 != 0 && (m.selecting.flags&abi.SelectScreened == 0 || !c.refused())
}

// reply completes every call that the task has accepted, without the kernel if that allows it.
func (p *player) reply(act action) {
	if len(p.accepted) == 0 {
		return
	}
	for _, c := range p.accepted {
		if c.replied, c.raised = true, act.op == abi.OpRaise; c.op == abi.OpSend {
			continue
		}
		h := p.node.header(c.block)
		require(h.tag == c.tag && !c.forbidden, "call %d has left in mid-rendezvous", c.tag)
		fill(p.Machine.From(c.block)[:c.replySize], headerSize, -c.tag)
		if h.Done = true; p.l.golang {
			h.Spill = p.node.heap.store(c.tag)
		}
	}
	if p.accepted = nil; act.op == abi.OpReply && !act.direct {
		if p.Local.ReplyDeferred = 1; p.Local.MayDeferReply != 0 {
			return
		}
	}
	p.ask(act, 0, uint64(p.number))
}
