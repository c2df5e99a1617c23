package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// serve carries out t's kernel call. abi.Op lists the arguments and results. A
// call that blocks t gets its result from whoever wakes it.
//
//backplane:flat
func (k *Kernel) serve(t *abi.Task) {
	x := &t.Context.X
	a0, a1, a2 := x[abi.A0], x[abi.A1], x[abi.A2]
	answer(t, ok)
	switch abi.Op(x[abi.A7]) {
	case abi.OpSpawn:
		k.spawn(t, abi.Addr(a0), a1, a2, abi.Addr(x[abi.A3]), int64(x[abi.A4]), int64(x[abi.A5]))
	case abi.OpFinish:
		if t.ID == abi.MainTask {
			k.Outcome.Status = int64(a0)
		}
		k.finish(t, int64(a0))
	case abi.OpExit:
		k.Outcome.Status = int64(a0)
		k.halt(abi.Exited, t)
	case abi.OpFail:
		k.Outcome.Error, k.Outcome.Details = abi.Error(a0), [3]uint64{a1, a2, x[abi.A3]}
		k.halt(abi.Failed, t)
	case abi.OpJoin:
		k.join(t, abi.Handle(a0))
	case abi.OpAbort:
		k.abort(t, abi.Handle(a0))
	case abi.OpEnterMaster, abi.OpLeaveMaster, abi.OpWithhold, abi.OpActivate, abi.OpActivateIn, abi.OpActivated, abi.OpRaise, abi.OpCallable:
		k.serveAda(t, abi.Op(x[abi.A7]), a0, a1)
	case abi.OpAwaitKin:
		k.awaitKin(t)
	case abi.OpStatus:
		k.status(t, abi.Handle(a0))
	case abi.OpSetPriority:
		k.setPriority(t, abi.Handle(a0), int64(a1), a2 != 0)
	case abi.OpYield:
		k.yield(t)
	case abi.OpSleep:
		k.sleep(t, int64(a0))
	case abi.OpNow:
		x[abi.A0] = uint64(k.cpu.Now())
	case abi.OpLock:
		k.lock(t, abi.Addr(a0), int64(a1))
	case abi.OpUnlock:
		k.unlock(t, abi.Addr(a0))
	case abi.OpUnlockToAll:
		k.unlockToAll(t, abi.Addr(a0))
	case abi.OpWait:
		k.wait(t, abi.Addr(a0), a1, int64(a2))
	case abi.OpWake:
		k.wakeAll(t, abi.Addr(a0))
	case abi.OpCall:
		if s := k.server(t, abi.Handle(a0), abi.Addr(a1)); s != nil {
			k.transact(t, s, uint32(a2), abi.Addr(x[abi.A3]), int64(x[abi.A4]))
		}
	case abi.OpSend:
		if s := k.server(t, abi.Handle(a0), abi.Addr(a1)); s != nil {
			k.send(t, s, uint32(a2), abi.Addr(x[abi.A3]), x[abi.A4])
		}
	case abi.OpCount:
		x[abi.A0] = k.countCalls(abi.Handle(a0), uint32(a1))
	case abi.OpSelect:
		t.Open, t.OpenSet, t.OpenWords, t.Flags = a0, abi.Addr(a1), uint32(a2), uint8(x[abi.A3])
		k.selectCall(t, int64(x[abi.A4]))
	case abi.OpPeek:
		k.peek(t, uint32(a0), abi.CallID(a1))
	case abi.OpTake:
		k.take(t, abi.CallID(a0))
	case abi.OpRescan:
		k.rescan(t)
	case abi.OpReply:
		k.reply(t, a0)
	case abi.OpAssociate:
		if s := k.server(t, abi.Handle(a0), abi.Addr(a1)); s != nil {
			k.associate(t, s, uint32(a2), x[abi.A3])
		}
	case abi.OpHost:
		k.request(t, abi.HostOp(a0), [4]uint64{a1, a2, x[abi.A3], x[abi.A4]})
	case abi.OpAcquire:
		k.acquire(t, abi.Addr(a0), int64(a1))
	case abi.OpRelease:
		k.release(t, abi.Addr(a0))
	case abi.OpChannel:
		k.Channels.Made++
		x[abi.A0] = k.Channels.Made
	case abi.OpOffer:
		k.offer(t, abi.Addr(a0), a1, int64(a2))
	case abi.OpDisown:
		k.forgoResult(abi.Handle(a0))
	case abi.OpAlias:
		t.Alias = abi.Addr(a0)
	case abi.OpStackSize:
		x[abi.A0] = k.Boot.TaskStack
	case abi.OpEnter:
		k.enterMonitor(t, abi.Addr(a0))
	case abi.OpAwait:
		k.awaitSignal(t, abi.Addr(a0), abi.Addr(a1))
	case abi.OpSignal:
		k.signal(t, abi.Addr(a0), abi.Addr(a1))
	default:
		answer(t, abi.ErrBadCall)
	}
}
