package kernel

import (
	"sync/atomic" // also lets Go inline its methods in this package's other files

	"github.com/concurrent-c/backplane/board"
	"github.com/concurrent-c/backplane/internal/abi"
)

// fast is attend and pick in one for a call of a task that is not special, and likewise releases the locks. It serves
// the plainest forms of the busiest calls itself.
//
// Each case checks everything before it changes anything, and leaves what is timed, screened
// or wrong to serve. So the kernel means the same without this file. It is one
// function so that the cases share one copy of the work on the ready list.
func (k *Kernel) fast(t *abi.Task) *abi.Task {
	me, op, results := k.me, t.Context.Op(), t.Context.Results()
	state, woken := abi.Ready, (*abi.Task)(nil) // what becomes of t, and who is made ready
	if op == abi.OpSelect {
		args := abi.Args[abi.SelectArgs](&t.Context)
		flags := abi.SelectFlags(args.Flags)
		if t.Calls != 0 || args.Open == 0 || args.Words > 1 || !plainSelect(flags) {
			goto general
		}
		t.Open, t.OpenWords, t.Flags = args.Open, 1, flags
		if t.MayDeferReply {
			if id := k.revokeDeferral(t); id.IsAsync() {
				k.freeAsync(me, id)
			} else if id != 0 {
				woken = k.task(abi.TaskID(id))
			}
		}
		if flags != 0 {
			me.AtTerminate++
		}
		state = abi.Selecting
		goto block
	}
	if t.MayDeferReply {
		goto general
	}

	switch {
	case op == abi.OpRelease: // of a semaphore that has one waiter
		args := abi.Args[abi.ReleaseArgs](&t.Context)
		id := abi.QueueID(uint64(k.firstQueue) | args.LastSeen%abi.MaxTasks)
		q := k.queue(id)
		if !q.Lone || q.Addr != args.Semaphore {
			goto general
		}
		(*atomic.Int32)(k.cpu.At(q.Addr)).Store(0)
		woken = k.task(q.Waiters)
		freeQueue(me, id, q)
		results.First = 0
		goto wakeHere

	case op == abi.OpAcquire: // of a semaphore that has no waiter
		args := abi.Args[abi.TimedArgs](&t.Context)
		addr, id := args.Object, me.FreeQueues
		if args.Timeout != abi.Forever || id == 0 || !k.cpu.IsGlobalWord(addr) {
			goto general
		}
		if !(*atomic.Int32)(k.cpu.At(addr)).CompareAndSwap(0, semaphoreWord(id)) {
			goto general
		}
		q := k.queue(id)
		me.FreeQueues, t.Queue, results.First = q.Next, id, 0
		k.remove(&me.Ready, t)
		t.State, t.Next, t.Prev, q.Waiters = abi.AwaitingSemaphore, t.ID, t.ID, t.ID
		q.Guards, q.Addr, q.State, q.Lone = k.own, addr, abi.AwaitingSemaphore, true
		goto next

	case op == abi.OpCall: // to a server that waits for it
		args := abi.Args[abi.CallArgs](&t.Context)
		s := k.slot(args.Server.ID())
		if !k.lockSBC(s.SBC) || s.Handle != args.Server || s.Type != args.Type || s.IsSpecial() || args.Trans >= 64 {
			goto general
		}
		if s.State != abi.Selecting || !plainSelect(s.Flags) || !s.Opens(uint32(args.Trans)) {
			goto general
		}
		id := abi.CallID(t.ID)
		c := k.call(id)
		c.Trans, c.Block, t.Peer = uint32(args.Trans), args.Block, s.ID
		if s.Flags != 0 {
			k.sbc(s.SBC).AtTerminate--
		}
		if k.pushAccepted(s, id); s.Depth == 1 && canWaitFor(t, s) {
			k.allowDeferral(s)
		}
		state, woken, results.First = abi.Rendezvous, s, 0

	case op == abi.OpReply: // to one caller
		if uint64(t.Depth)-1 != abi.Args[abi.ReplyArgs](&t.Context).Keep || t.Accepted == 0 || !t.Accepted.IsSync() || !k.lockSBC(k.slot(abi.TaskID(t.Accepted)).SBC) {
			goto general
		}
		woken, results.First = k.task(abi.TaskID(k.popAccepted(t))), 0
		goto wake

	case op == abi.OpYield:
		woken, results.First = t, 0

	default:
		goto general
	}

block:
	k.remove(&me.Ready, t)
	if t.State = state; woken == nil {
		goto next
	}
wake:
	if k.others != 0 {
		if !k.postAndUnlock(woken) {
			me.Current = 0
			k.ready(woken)
			return k.pick()
		}
		goto next
	}
wakeHere:
	woken.State = abi.Ready
	if k.insertBehind(&me.Ready, woken, woken.Priority); me.Ready == me.Current { // t goes on
		goto leave
	}
next:
	if t = k.task(me.Ready); me.Ready == 0 || t.NeedsKernel() {
		me.Current = 0
		return k.pick()
	}
	me.Current = t.ID
leave:
	k.unlockSBC(me)
	return t

general:
	k.endDeferral(t)
	k.wanted = 0
	first := results.First
	me.Current = 0
	if k.serve(t); k.others|k.wanted|k.pendingIPIs == 0 {
		goto next
	}
	if k.wanted != 0 {
		k.prepareRetry(t, first)
		return k.attend(t, board.Call)
	}
	return k.pick()
}

// plainSelect reports whether a select waits for calls, or termination, and nothing else.
func plainSelect(flags abi.SelectFlags) bool { return flags&^abi.SelectTerminate == 0 }
