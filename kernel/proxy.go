package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// A proxy is a slot that makes one kernel call for a task of another machine; see link.go. It waits as
// any task does. When it would next run, the kernel sends its results back instead, and frees it.
// One that has created a process stays as its parent, and answers again when that has gone.
// Proxies are not among an SBC's Active tasks.

// newProxy returns one that is on no list.
func (k *Kernel) newProxy(sbc uint8, role abi.Role, machine uint8, partner abi.Handle) (*abi.Task, abi.Error) {
	p, err := k.allocTask(sbc)
	if err != ok {
		return nil, err
	}
	p.Handle = (p.Handle + abi.NextGeneration).OnMachine(k.machine)
	p.Base, p.Priority, p.Type, p.Function, p.Alias, p.Joinable = abi.ProxyPriority, abi.ProxyPriority, 0, 0, 0, false
	p.Special, p.Ada, p.MayDeferReply = abi.Special{IsProxy: true, Traced: k.tracing}, abi.Ada{}, false
	p.Remote = abi.Remote{Role: role, Machine: machine, Partner: partner}
	*k.local(p) = abi.Local{}
	return p, ok
}

// act has a new proxy make a kernel call.
func (k *Kernel) act(p *abi.Task, op abi.Op) {
	p.State, p.Context.X[abi.A7] = abi.Ready, uint64(op)
	k.insert(&k.me.Ready, p)
	k.serve(p)
}

// proxyFor returns the link that leads to the proxy for a task of another machine, or the 0 that ends the chain.
func (k *Kernel) proxyFor(partner abi.Handle) *abi.TaskID {
	link := &k.tables.Network.Proxies[partner.ID()]
	for *link != 0 && k.task(*link).Remote.Partner != partner {
		link = &k.task(*link).Remote.NextProxy
	}
	return link
}

// takeRequest carries out another machine's kernel call, or begins to.
func (k *Kernel) takeRequest(m *abi.Message, payload uint64) {
	op := abi.Op(m.Op)
	if !namesTask(op) && op != abi.OpSpawn || *k.proxyFor(m.Task) != 0 {
		return
	}
	awaited := op != abi.OpSend || abi.MessageArgs[abi.SendArgs](m).Confirm != 0
	p, err := k.newProxy(k.id, abi.ForCaller, m.Machine, m.Task)
	if err != ok {
		if !awaited {
			k.failMachine(k.task(0), abi.FailArgs{Error: abi.ErrNoProxy})
		}
		refusal := abi.Message{Kind: abi.MessageAnswer, Machine: m.Machine, Op: m.Op, Task: m.Task}
		abi.MessageArgs[abi.AnswerArgs](&refusal).First = int64(abi.ErrNoProxy)
		k.transmit(refusal, nil, nil)
		return
	}
	*k.proxyFor(m.Task) = p.ID
	p.Remote.Target, *abi.Args[[6]uint64](&p.Context) = abi.Handle(m.Args[0]), m.Args
	if op == abi.OpSpawn && k.heap != nil {
		k.spawnGo(p, m, payload)
	} else if k.loadBlock(p, m, payload) {
		k.act(p, op)
	} else {
		k.refuse(p, op, abi.ErrNoRoom)
	}
	if op == abi.OpSend {
		k.afterSend(p, awaited)
	}
}

// refuse is act for a call that cannot be made.
func (k *Kernel) refuse(p *abi.Task, op abi.Op, err abi.Error) {
	p.State, p.Context.X[abi.A7] = abi.Ready, uint64(op)
	k.insert(&k.me.Ready, p)
	answer(p, err)
}

// loadBlock gives p a copy of the request's block, and the arguments that name it. It reports false if there is no room.
func (k *Kernel) loadBlock(p *abi.Task, m *abi.Message, payload uint64) bool {
	op, size := abi.Op(m.Op), uint64(m.Size)
	if op == abi.OpCall {
		request := abi.MessageArgs[abi.RequestArgs](m)
		p.Remote.ReplySize = uint32(min(request.ReplySize, abi.MaxPayload))
		p.Remote.Priority = int16(min(max(request.Priority, abi.MinPriority), abi.MaxPriority))
	} else if op != abi.OpSend && op != abi.OpSpawn {
		return true
	}
	if p.Remote.Block = k.allocAsync(k.me, max(size, uint64(p.Remote.ReplySize))); p.Remote.Block == 0 {
		return false
	}
	block := k.call(p.Remote.Block).Block
	k.link.In.Get(payload, k.bytesAt(block, size))
	switch op {
	case abi.OpCall:
		abi.Args[abi.CallArgs](&p.Context).Block = block
	case abi.OpSend:
		args := abi.Args[abi.SendArgs](&p.Context)
		args.Block, args.Size = block, size
	case abi.OpSpawn:
		args := abi.Args[abi.SpawnArgs](&p.Context)
		if p.Alias, args.Size = abi.Addr(args.Size), size; size != 0 {
			args.Argument = uint64(block)
		}
	}
	return true
}

// spawnGo starts a Go task, whose argument is a block of the heap that it frees itself.
func (k *Kernel) spawnGo(p *abi.Task, m *abi.Message, payload uint64) {
	order := k.heap.Alloc(uint64(m.Size))
	if order == 0 {
		k.refuse(p, abi.OpSpawn, abi.ErrNoRoom)
		return
	}
	k.link.In.Get(payload, k.heap.Bytes(order))
	args := abi.Args[abi.SpawnArgs](&p.Context)
	args.Argument, args.Size = uint64(order), 0
	k.act(p, abi.OpSpawn)
	if result := p.Context.Results().First; result < 0 {
		k.heap.Free(order)
	} else {
		k.task(abi.Handle(result).ID()).Remote.ForeignType = args.Type != 0
	}
}

// takeCancel aborts the proxy for a task that has been aborted, and so any process that is its child.
func (k *Kernel) takeCancel(m *abi.Message) {
	if victim := k.task(*k.proxyFor(abi.Handle(m.Args[0]))); victim.ID != 0 {
		if p, err := k.newProxy(k.id, abi.ForAborter, m.Machine, m.Task); err == ok {
			abi.Args[abi.TaskArgs](&p.Context).Task = victim.Handle
			k.act(p, abi.OpAbort)
			return
		}
		k.requestAbort(victim.Handle) // with no slot, nobody can wait for the victims to stop
	}
	k.transmit(abi.Message{Kind: abi.MessageCancelled, Machine: m.Machine, Task: m.Task}, nil, nil)
}

// abortProxy is reap for a proxy. Its wait is cut short where a task's would be, but it still answers.
func (k *Kernel) abortProxy(p *abi.Task) {
	switch {
	case p.Remote.Role == abi.ForChild:
		k.cancel(p)
	case k.isBeingScreened(p):
		k.withdrawLater(k.task(p.Peer), abi.CallID(p.ID))
	case p.State == abi.Calling, p.State == abi.Joining:
		k.wake(p, abi.ErrTimeout)
	case p.State == abi.HoldingSender:
		k.wake(p, ok)
	}
}

// runProxy is what happens in place of running p, the first of this SBC's ready tasks.
func (k *Kernel) runProxy(p *abi.Task) {
	if k.remove(&k.me.Ready, p); k.mayTransmit() {
		k.transmitAnswer(p)
	} else {
		k.awaitLink(p)
	}
}

// transmitAnswer sends the results of p, which is on no list.
func (k *Kernel) transmitAnswer(p *abi.Task) {
	op := p.Context.Op()
	m := abi.Message{Kind: abi.MessageAnswer, Machine: p.Remote.Machine, Op: uint8(op), Task: p.Remote.Partner}
	if p.Remote.Role == abi.ForAborter {
		m.Kind = abi.MessageCancelled
	}
	args := abi.MessageArgs[abi.AnswerArgs](&m)
	args.Results, args.Exception = *p.Context.Results(), k.local(p).Exception
	var reply, spilled []byte
	if op == abi.OpCall && p.Remote.Block != 0 {
		reply = k.bytesAt(k.call(p.Remote.Block).Block, uint64(p.Remote.ReplySize))
	}
	spill := k.spillOf(p)
	if spill != 0 {
		spilled = k.heap.Bytes(spill)
		if args.Spill = uint64(len(spilled)) + 1; len(reply)+len(spilled) > abi.MaxPayload {
			args.First, args.Spill, spilled = int64(abi.ErrTooLarge), 0, nil
		}
	}
	k.transmit(m, reply, spilled)
	if spill != 0 {
		k.heap.Free(spill)
	}
	if op != abi.OpSpawn || args.First < 0 || abi.Args[abi.SpawnArgs](&p.Context).Type == 0 {
		k.freeProxy(p)
		return
	}
	k.dropBlock(p)
	if p.State, p.Context.X[abi.A7] = abi.AwaitingChildren, uint64(abi.OpAwaitChildren); p.FirstChild == 0 {
		k.ready(p)
	}
}

// spillOf returns the block of the heap in which a Go task has left p its result, or 0.
func (k *Kernel) spillOf(p *abi.Task) abi.Addr {
	switch op, results := p.Context.Op(), p.Context.Results(); {
	case k.heap == nil:
	case op == abi.OpCall && p.Remote.Block != 0:
		return (*abi.GoBlock)(k.cpu.At(k.call(p.Remote.Block).Block)).Spill
	case op == abi.OpJoin && results.First == 0 && results.Third == 1 && int64(results.Second) > 0:
		return abi.Addr(results.Second)
	}
	return 0
}

func (k *Kernel) dropBlock(p *abi.Task) {
	if p.Remote.Block != 0 {
		k.freeAsync(k.sbc(p.SBC), p.Remote.Block)
		p.Remote.Block = 0
	}
}

// freeProxy frees p, which is on no list.
func (k *Kernel) freeProxy(p *abi.Task) {
	if k.dropBlock(p); p.Remote.Role == abi.ForCaller {
		*k.proxyFor(p.Remote.Partner) = p.Remote.NextProxy
	}
	p.State = abi.Dead
	k.freeTask(p)
}
