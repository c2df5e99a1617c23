package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// args returns the arguments of t's kernel call, and answers ok until something else does.
// The calls that have many arguments use them in place, and answer when they are done with them.
func args[T any](t *abi.Task) T {
	arguments := *abi.Args[T](&t.Context)
	answer(t, ok)
	return arguments
}

// serve carries out t's kernel call, or returns with wanted set. abi.Op lists the
// arguments and results. A call that blocks t gets its result from whoever wakes it.
func (k *Kernel) serve(t *abi.Task) {
	if k.link != nil && !t.IsProxy && k.forward(t) {
		return
	}
	switch op := t.Context.Op(); op {
	case abi.OpCall:
		k.transact(t, abi.Args[abi.CallArgs](&t.Context))
	case abi.OpSend:
		k.send(t, abi.Args[abi.SendArgs](&t.Context))
	case abi.OpSelect:
		k.selectCall(t, abi.Args[abi.SelectArgs](&t.Context))
	case abi.OpReply:
		k.reply(t, args[abi.ReplyArgs](t).Keep, ok, 0)
	case abi.OpSpawn, abi.OpFork:
		k.spawn(t, abi.Args[abi.SpawnArgs](&t.Context), op == abi.OpFork)
	case abi.OpFinish:
		k.finishCall(t, args[abi.ValueArgs](t).Value)
	case abi.OpJoin:
		k.join(t, args[abi.TaskArgs](t).Task)
	case abi.OpWait:
		k.awaitEvent(t, args[abi.WaitArgs](t))
	case abi.OpWakeSome:
		k.wakeSome(t, args[abi.WakeArgs](t))
	default:
		k.serveOther(t)
	}
}

// serveOther has the calls that are less busy.
func (k *Kernel) serveOther(t *abi.Task) {
	results := t.Context.Results()
	switch t.Context.Op() {
	// Tasks.
	case abi.OpExit:
		k.exitCall(t, args[abi.ExitArgs](t))
	case abi.OpFail:
		k.fail(t, args[abi.FailArgs](t))
	case abi.OpDetach:
		k.detach(args[abi.TaskArgs](t).Task)
	case abi.OpAbort:
		k.abort(t, args[abi.TaskArgs](t).Task)
	case abi.OpAwaitChildren:
		answer(t, ok)
		k.awaitChildren(t)
	case abi.OpStatus:
		k.status(t, args[abi.TaskArgs](t).Task)
	case abi.OpSetPriority:
		k.setPriority(t, args[abi.PriorityArgs](t))
	case abi.OpAlias:
		t.Alias = abi.Addr(args[abi.ValueArgs](t).Value)
	case abi.OpStackSize:
		results.First, results.Second = int64(k.tables.Boot.TaskStack), k.tables.Boot.MainStack

	// Threads and alerts.
	case abi.OpStartThread:
		k.startThread(t, args[abi.ThreadArgs](t))
	case abi.OpRename:
		k.rename(args[abi.TaskValueArgs](t))
	case abi.OpSetSlicing:
		k.setSlicing(args[abi.TaskValueArgs](t))
	case abi.OpMove:
		k.move(t, uint64(args[abi.ValueArgs](t).Value))
	case abi.OpAlert:
		k.alert(args[abi.TaskValueArgs](t))
	case abi.OpResume:
		k.resumeFrame(t, abi.Addr(args[abi.ValueArgs](t).Value))

	// Time.
	case abi.OpYield:
		answer(t, ok)
		k.yield(t)
	case abi.OpSleep:
		k.sleep(t, args[abi.ValueArgs](t).Value)
	case abi.OpPostpone:
		k.postpone(t, args[abi.PostponeArgs](t))
	case abi.OpNow:
		results.First = k.cpu.Now()
	case abi.OpProgramTime:
		k.programTime(t)
	case abi.OpTaskTime:
		k.taskTime(t, args[abi.TaskArgs](t).Task)
	case abi.OpStopCounting:
		answer(t, ok)
		k.stopCounting(t)
	case abi.OpTimeSlice:
		results.First = k.tables.Boot.Slice

	// Locks, monitors, events, semaphores and message queues.
	case abi.OpLock:
		k.acquireLock(t, args[abi.TimedArgs](t))
	case abi.OpUnlock:
		k.releaseLock(t, args[abi.ObjectArgs](t).Object)
	case abi.OpUnlockToAll:
		k.releaseLockToAll(t, args[abi.ObjectArgs](t).Object)
	case abi.OpEnterMonitor:
		k.enterMonitor(t, args[abi.ObjectArgs](t).Object)
	case abi.OpAwaitSignal:
		k.awaitSignal(t, args[abi.ConditionArgs](t))
	case abi.OpSignal:
		k.signal(t, args[abi.ConditionArgs](t))
	case abi.OpWake:
		k.wakeEvent(t, args[abi.ObjectArgs](t).Object)
	case abi.OpAcquire:
		k.semaphoreP(t, args[abi.TimedArgs](t))
	case abi.OpRelease:
		k.semaphoreV(t, args[abi.ReleaseArgs](t).Semaphore)
	case abi.OpEnqueue:
		k.enqueueMessage(t, args[abi.EnqueueArgs](t))
	case abi.OpDequeue:
		k.dequeueMessage(t, args[abi.ObjectArgs](t).Object)

	// Transactions.
	case abi.OpCount:
		k.countCalls(t, args[abi.CountArgs](t))
	case abi.OpPeek:
		k.peek(t, args[abi.PeekArgs](t))
	case abi.OpTake:
		k.take(t, uint64(args[abi.ValueArgs](t).Value))
	case abi.OpRescan:
		answer(t, ok)
		k.rescan(t)
	case abi.OpRaise:
		raise := args[abi.ReplyArgs](t)
		k.reply(t, raise.Keep, abi.ErrRaised, raise.Exception)
	case abi.OpCallable:
		k.callable(t, args[abi.TaskArgs](t).Task)

	// Channels.
	case abi.OpChannel:
		results.First = int64(k.tables.Channels.Add(1))
	case abi.OpOffer:
		k.offer(t, args[abi.OfferArgs](t))

	// Ada's masters and activation.
	case abi.OpEnterMaster:
		enterMaster(t)
	case abi.OpLeaveMaster:
		k.leaveMaster(t, uint64(args[abi.ValueArgs](t).Value))
	case abi.OpNextDormant:
		setNextDormant(t, args[abi.DormantArgs](t))
	case abi.OpActivate:
		answer(t, ok)
		k.activate(t)
	case abi.OpActivateIn:
		k.activateIn(t, args[abi.MasterArgs](t))
	case abi.OpActivated:
		answer(t, ok)
		k.activated(t)

	// Devices and the host.
	case abi.OpAssociate:
		k.associate(t, args[abi.AssociateArgs](t))
	case abi.OpBusAddress:
		k.busAddress(t, args[abi.BusAddressArgs](t))
	case abi.OpHost:
		k.request(t, args[abi.HostArgs](t))

	// Go.
	case abi.OpAwaitGoroutine:
		k.awaitGoroutine(t, args[abi.ValueArgs](t).Value != 0)

	// The trace.
	case abi.OpMark:
		k.mark(t, args[abi.MarkArgs](t))

	// Machines.
	case abi.OpMachine:
		k.describeMachine(t)
	case abi.OpConstructed:
		k.openMachine(t)

	default:
		answer(t, abi.ErrBadCall)
	}
}
