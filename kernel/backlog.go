package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// An asynchronous call to another machine is not answered, so its sender goes straight on. If the server has
// ended, or has a long backlog, its machine casts doubt on it. The sender's next call is then confirmed:
// it fails, or its proxy holds the answer back until the backlog has halved. A doubt may be slow to
// arrive, so a machine also has a call confirmed after every maxBacklog that it sends. Everything here needs every lock.

const (
	// maxBacklog is in bytes, for one transaction.
	maxBacklog = 4 * abi.MiB
	// A server that leaves these calls waiting while it selects may need something else from the sender first.
	selectingFactor = 8
	// Calls that were already under way would each cast the same doubt again.
	backlogPerDoubt = 32 * abi.KiB
)

// backlogOf is what a call with a block of size bytes adds to a backlog.
func backlogOf(size uint64) uint64 { return max(size, abi.MinBlock) + abi.MinBlock }

func (k *Kernel) doubtful(server abi.Handle) *abi.Handle {
	doubtful := &k.tables.Network.Doubtful
	return &doubtful[(uint(server.ID())+37*uint(server.Machine()))%uint(len(doubtful))]
}

// doubt has the next asynchronous call of a server elsewhere confirmed.
func (k *Kernel) doubt(server abi.Handle) { *k.doubtful(server) = server }

// trust undoes doubt.
func (k *Kernel) trust(server abi.Handle) {
	if doubtful := k.doubtful(server); *doubtful == server {
		*doubtful = 0
	}
}

// mustConfirm counts an asynchronous call that is being sent, and reports whether its sender is to wait for an answer.
func (k *Kernel) mustConfirm(server abi.Handle, size uint64) bool {
	net := &k.tables.Network
	sent := net.Unconfirmed + backlogOf(size)
	net.Unconfirmed = sent % maxBacklog
	return sent >= maxBacklog || *k.doubtful(server) == server
}

// afterSend follows the OpSend of a proxy, which is still ready.
func (k *Kernel) afterSend(p *abi.Task, awaited bool) {
	net, result := &k.tables.Network, abi.Error(p.Context.Results().First)
	backlogged := result == ok && k.hasBacklog(p, maxBacklog)
	k.dropBlock(p)
	if awaited {
		if backlogged {
			k.block(p, abi.HoldingSender)
			k.insert(&net.Held, p)
		}
		return
	}
	if result != ok && result != abi.ErrNoServer { // a call that comes too late is dropped, like one that is never accepted
		args := abi.Args[abi.SendArgs](&p.Context)
		k.failMachine(p, abi.FailArgs{Error: result, Details: [3]uint64{uint64(p.Remote.Target), uint64(args.Type), args.Trans}})
	}
	if backlogged || result != ok {
		k.castDoubt(p)
	}
	k.remove(&k.me.Ready, p)
	k.freeProxy(p)
}

func (k *Kernel) castDoubt(p *abi.Task) {
	net := &k.tables.Network
	if key := p.Remote.Target.OnMachine(p.Remote.Machine); net.Doubted != key { // one for each sender's machine
		net.Doubted, net.Doubts = key, 0
	}
	if net.Doubts == 0 {
		if k.link.Out.Used() > 2*abi.RingRoom { // it can wait for a later call
			return
		}
		k.transmit(abi.Message{Kind: abi.MessageDoubt, Machine: p.Remote.Machine, Task: p.Remote.Target}, nil, nil)
	}
	if net.Doubts += backlogOf(abi.Args[abi.SendArgs](&p.Context).Size); net.Doubts >= backlogPerDoubt {
		net.Doubts = 0
	}
}

// hasBacklog reports whether the calls that wait, for the transaction that p has called, take more than limit bytes.
func (k *Kernel) hasBacklog(p *abi.Task, limit uint64) bool {
	s, args := k.task(p.Remote.Target.ID()), abi.Args[abi.SendArgs](&p.Context)
	if !isActive(s, p.Remote.Target) {
		return false
	}
	if s.State == abi.Selecting {
		limit *= selectingFactor
	}
	waiting := uint64(k.call(*k.callsOf(s, uint32(args.Trans))).Count)
	return waiting*backlogOf(args.Size) > limit<<k.tables.Network.Relief
}

// releaseSenders answers those whose servers have caught up. It is called at each tick, and when the machine is idle.
func (k *Kernel) releaseSenders() {
	held := &k.tables.Network.Held
	for id, last := *held, k.task(*held).Prev; id != 0; {
		p := k.task(id)
		if id = p.Next; p.ID == last {
			id = 0
		}
		if !k.hasBacklog(p, maxBacklog/2) {
			k.wake(p, ok)
		}
	}
}

// relieveSenders is for a program that is stuck only because senders are held back. It lets their backlogs grow.
func (k *Kernel) relieveSenders() {
	const mostRelief = 16 // far beyond the room for calls
	net := &k.tables.Network
	if net.Held != 0 {
		net.Relief = min(net.Relief+1, mostRelief)
	}
	for net.Held != 0 {
		k.wake(k.task(net.Held), ok)
	}
}
