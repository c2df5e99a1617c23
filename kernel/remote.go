package kernel

import (
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// This is the caller's side of a kernel call about another machine; see link.go. The caller's
// arguments stay in its Context, and it keeps its slot until it has been answered, even if it is aborted.

// forward reports whether t's call is about another machine. If so, it takes every lock and sends it there.
func (k *Kernel) forward(t *abi.Task) bool {
	machine := k.destination(t)
	if machine == k.machine {
		return false
	}
	if !k.lockAll() {
		return true
	}
	if t.Handle == k.tables.Network.ExitTask && t.Context.Op() != abi.OpSpawn {
		return false // to it, the other machines' tasks have gone
	}
	switch err := k.checkRequest(t); {
	case err != ok:
		t.Alias = 0
		answer(t, err)
	case !k.mayTransmit():
		k.block(t, abi.AwaitingLink)
		k.awaitLink(t)
	case k.transmitRequest(t):
		k.block(t, abi.AwaitingMachine)
	}
	return true
}

// destination is the machine that t's call is about.
func (k *Kernel) destination(t *abi.Task) uint8 {
	switch op := t.Context.Op(); {
	case op == abi.OpSpawn:
		if sbc := abi.Args[abi.SpawnArgs](&t.Context).SBC; sbc >= 0 {
			return uint8(uint64(sbc) % k.allSBCs / k.tables.Boot.SBCs)
		}
	case namesTask(op) || op == abi.OpAssociate:
		if h := abi.Args[abi.TaskArgs](&t.Context).Task; h != 0 && uint64(h.Machine()) < k.link.Machines {
			return h.Machine()
		}
	}
	return k.machine
}

// namesTask reports whether a call's first argument is a task that may be on any machine.
func namesTask(op abi.Op) bool {
	switch op {
	case abi.OpCall, abi.OpSend, abi.OpCount, abi.OpCallable, abi.OpStatus, abi.OpSetPriority, abi.OpAbort, abi.OpJoin, abi.OpDetach:
		return true
	}
	return false
}

func (k *Kernel) checkRequest(t *abi.Task) abi.Error {
	net := &k.tables.Network
	addr, size, replySize := blockOf(t)
	_, readable := k.cpu.Readable(addr, max(size, replySize))
	switch op := t.Context.Op(); {
	case op == abi.OpAssociate, !net.Open, t.Handle == net.ExitTask, op == abi.OpSpawn && k.wouldDependOnMaster(t):
		return abi.ErrOneMachine
	case op == abi.OpCall && size == 0: // an object of format version 1 gives no size
		return abi.ErrOneMachine
	case op == abi.OpSpawn && size == 0 && addr >= abi.LeastAddress && abi.Args[abi.SpawnArgs](&t.Context).Type == 0:
		return abi.ErrPointer
	case max(size, replySize) > abi.MaxPayload:
		return abi.ErrTooLarge
	case !readable || replySize != 0 && k.cpu.Writable(addr, 1) == nil:
		return abi.ErrAddress
	}
	return ok
}

// wouldDependOnMaster reports whether what t is creating is an Ada task, or would hold up a master.
// A master ends its dependents in one step, which cannot span machines.
func (k *Kernel) wouldDependOnMaster(t *abi.Task) bool {
	if abi.Args[abi.SpawnArgs](&t.Context).Type == 0 {
		return false
	}
	found := t.Ada.NextIsDormant || t.Ada.Masters != 0
	for ; !found && t.Parent != 0; t = k.task(t.Parent) {
		found = t.Level != 0
	}
	return found
}

// blockOf returns the bytes that go with t's call, and how many of them come back.
func blockOf(t *abi.Task) (addr abi.Addr, size, replySize uint64) {
	switch c := &t.Context; c.Op() {
	case abi.OpCall:
		args := abi.Args[abi.CallArgs](c)
		return args.Block, uint64(args.Size), uint64(args.ReplySize)
	case abi.OpSend:
		return abi.Args[abi.SendArgs](c).Block, abi.Args[abi.SendArgs](c).Size, 0
	case abi.OpSpawn:
		return abi.Addr(abi.Args[abi.SpawnArgs](c).Argument), abi.Args[abi.SpawnArgs](c).Size, 0
	}
	return 0, 0, 0
}

// transmitRequest sends t's call, and reports whether t must wait for an answer. If not, t has been answered.
func (k *Kernel) transmitRequest(t *abi.Task) (waits bool) {
	op := t.Context.Op()
	m := abi.Message{Kind: abi.MessageRequest, Machine: k.destination(t), Op: uint8(op), Task: t.Handle, Args: *abi.Args[[6]uint64](&t.Context)}
	addr, size, replySize := blockOf(t)
	t.Remote.Machine, t.Remote.Target, waits = m.Machine, abi.Handle(m.Args[0]), true
	switch op {
	case abi.OpCall:
		args := abi.MessageArgs[abi.RequestArgs](&m)
		args.ReplySize, args.Priority = replySize, int64(t.Priority)
	case abi.OpSend:
		args := abi.MessageArgs[abi.SendArgs](&m)
		if k.mustConfirm(args.Server, size) {
			args.Confirm = 1
		}
		waits = args.Confirm != 0
	case abi.OpSpawn:
		args := abi.MessageArgs[abi.SpawnArgs](&m)
		args.Size, t.Alias, t.Remote.Target = uint64(t.Alias), 0, 0
		if args.Type != 0 {
			child, err := k.newProxy(t.SBC, abi.ForChild, m.Machine, 0)
			if err != ok {
				answer(t, err)
				return false
			}
			child.State, m.Task = abi.AwaitingMachine, child.Handle
			k.addChild(t, child, 0)
		}
	}
	k.transmit(m, k.bytesAt(addr, size), nil)
	if !waits {
		answer(t, ok)
	}
	return waits
}

// takeAnswer ends the wait of the task that made a request.
func (k *Kernel) takeAnswer(m *abi.Message, payload uint64) {
	t, args := k.slot(m.Task.ID()), abi.MessageArgs[abi.AnswerArgs](m)
	if t.Handle != m.Task || t.State != abi.AwaitingMachine || t.Remote.Machine != m.Machine {
		return
	}
	if t.IsProxy {
		k.takeNewsOfChild(t, abi.Op(m.Op), args.First)
		return
	}
	op, results := t.Context.Op(), args.Results
	addr, _, replySize := blockOf(t)
	replySize = min(replySize, uint64(m.Size))
	payload = k.link.In.Get(payload, k.bytesAt(addr, replySize))
	if k.heap != nil {
		k.takeSpill(op, addr, &results, args.Spill, payload)
	}
	if abi.Error(results.First) == abi.ErrRaised {
		k.local(t).Exception = args.Exception
	}
	if op == abi.OpSend && results.First == 0 {
		k.trust(t.Remote.Target)
	} else if op != abi.OpSpawn && (op != abi.OpCall || results.First != 0) { // t may now know that it has ended
		k.doubt(t.Remote.Target)
	}
	*t.Context.Results() = results
	k.ready(t)
}

// takeSpill puts the value that a Go call or join has returned into this machine's heap.
func (k *Kernel) takeSpill(op abi.Op, block abi.Addr, results *abi.Results, sizePlusOne, payload uint64) {
	var spill abi.Addr
	if sizePlusOne != 0 {
		if spill = k.heap.Alloc(min(sizePlusOne-1, abi.MaxPayload)); spill == 0 {
			results.First = int64(abi.ErrNoRoom)
		} else {
			k.link.In.Get(payload, k.heap.Bytes(spill))
		}
	}
	if op == abi.OpCall {
		(*abi.GoBlock)(k.cpu.At(block)).Spill = spill
	} else if op == abi.OpJoin && int64(results.Second) != abi.Aborted {
		results.Second = uint64(spill)
	}
}

// takeNewsOfChild learns that a process has been created elsewhere, or could not be, or has gone.
func (k *Kernel) takeNewsOfChild(proxy *abi.Task, op abi.Op, result int64) {
	if parent := k.task(proxy.Parent); op == abi.OpSpawn && proxy.Remote.Target == 0 && parent.State == abi.AwaitingMachine {
		parent.Context.Results().First = result
		k.ready(parent)
		if result > 0 {
			proxy.Remote.Target = abi.Handle(result)
			return
		}
	}
	k.doubt(proxy.Remote.Target)
	proxy.State = abi.Completed
	k.retire(proxy)
}

// cancel passes on the abortion of a task that waits for another machine, or of the proxy for a child.
func (k *Kernel) cancel(victim *abi.Task) {
	m := abi.Message{Kind: abi.MessageCancel, Machine: victim.Remote.Machine, Task: k.aborter, Args: [6]uint64{uint64(victim.Handle)}}
	if aborter := k.task(k.aborter.ID()); isActive(aborter, k.aborter) {
		aborter.Remote.Unanswered++
	}
	k.transmit(m, nil, nil)
}

// takeCancelled lets an aborter go on once every machine has stopped its victims.
func (k *Kernel) takeCancelled(h abi.Handle) {
	t := k.slot(h.ID())
	if !isActive(t, h) || t.Remote.Unanswered == 0 {
		return
	}
	if t.Remote.Unanswered--; t.Remote.Unanswered != 0 || t.State != abi.AbortingElsewhere {
		return
	}
	if k.tables.Stopping == 0 {
		k.ready(t)
	} else {
		t.State = abi.Aborting
		k.insert(&k.tables.Aborters, t)
	}
}

// bytesAt returns memory that is known to exist, if size is not 0.
func (k *Kernel) bytesAt(addr abi.Addr, size uint64) []byte {
	if size == 0 {
		return nil
	}
	return unsafe.Slice((*byte)(k.cpu.At(addr)), size)
}

func addressOf(p *byte) abi.Addr { return abi.Addr(uintptr(unsafe.Pointer(p))) }
