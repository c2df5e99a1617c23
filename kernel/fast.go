package kernel

import (
	"sync/atomic" // also lets Go inline its methods in this package's other files

	"github.com/concurrent-c/backplane/board"
	"github.com/concurrent-c/backplane/internal/abi"
)

// fast is attend and pick in one, for the plainest forms of the busiest calls among the
// tasks of this SBC. It needs only that SBC's lock, and releases it.
//
// Each case checks everything before it changes anything, and leaves what is remote, screened
// or wrong to the general path. So the kernel means the same without this file. It is one
// function so that the cases share one copy of the work on the ready list.
func (k *Kernel) fast(t *abi.Task) *abi.Task {
	me, op, results := k.me, t.Context.Op(), t.Context.Results()
	state, woken := abi.Ready, (*abi.Task)(nil) // what becomes of t, and who is made ready
	if t.IsSpecial() {
		goto general
	}
	if op == abi.OpSelect {
		args := abi.Args[abi.SelectArgs](&t.Context)
		flags := abi.SelectFlags(args.Flags)
		if args.Open == 0 || args.Words > 1 || !plainSelect(flags) {
			goto general
		}
		t.Open, t.OpenWords, t.Flags = args.Open, 1, flags
		if t.Calls != 0 {
			if k.fastAccept(t) {
				goto next
			}
			goto general
		}
		if t.MayDeferReply {
			if id := k.revokeDeferral(t); id.IsAsync() {
				k.freeAsync(me, id)
			} else if id != 0 {
				woken = k.task(abi.TaskID(id)) // whose result has been ok since it called
			}
		}
		if flags != 0 {
			me.AtTerminate++
		}
		state = abi.Selecting
		goto block
	}
	if t.MayDeferReply {
		k.endDeferral(t)
	}

	switch {
	case op == abi.OpRelease: // of a semaphore that has one waiter
		args := abi.Args[abi.ReleaseArgs](&t.Context)
		id := abi.QueueID(args.LastSeen%abi.MaxTasks) + k.firstQueue
		q := k.queue(id)
		if q.Addr != args.Semaphore || q.Guards != k.own {
			goto general
		}
		if woken = k.task(q.Waiters); woken.State != abi.AwaitingSemaphore || woken.Next != woken.ID || woken.Timer != 0 {
			goto general
		}
		(*atomic.Int32)(k.cpu.At(q.Addr)).Store(0)
		q.Addr, q.Waiters, q.Next, me.FreeQueues = 0, 0, me.FreeQueues, id
		results.First = 0
		goto wake

	case op == abi.OpAcquire: // of a semaphore that has no waiter
		args := abi.Args[abi.TimedArgs](&t.Context)
		addr, id := args.Object, me.FreeQueues
		if args.Timeout != abi.Forever || id == 0 || !k.cpu.IsGlobalWord(addr) || !(*atomic.Int32)(k.cpu.At(addr)).CompareAndSwap(0, semaphoreWord(id)) {
			goto general
		}
		q := k.queue(id)
		me.FreeQueues, t.Queue, results.First = q.Next, id, 0
		k.remove(&me.Ready, t)
		t.State, t.Next, t.Prev = abi.AwaitingSemaphore, t.ID, t.ID
		q.Guards, q.Addr, q.State, q.Waiters = k.own, addr, abi.AwaitingSemaphore, t.ID
		goto next

	case op == abi.OpCall:
		args := abi.Args[abi.CallArgs](&t.Context)
		s := k.slot(args.Server.ID())
		if s.SBC != k.id || s.Handle != args.Server || s.Type != args.Type || s.IsSpecial() || args.Trans >= 64 {
			goto general
		}
		id := abi.CallID(t.ID)
		c := k.call(id)
		c.Trans, c.Block, t.Peer = uint32(args.Trans), args.Block, s.ID
		if s.State == abi.Selecting && plainSelect(s.Flags) && s.Opens(c.Trans) {
			if s.Flags != 0 {
				me.AtTerminate--
			}
			if k.pushAccepted(s, id); s.Depth == 1 && t.Priority <= s.Priority {
				k.allowDeferral(s)
			}
			state, woken = abi.Rendezvous, s
		} else if s.State == abi.Ready && args.Timeout > 0 {
			k.fastEnqueue(t, s, args.Timeout)
			state = abi.Calling
		} else {
			goto general
		}
		results.First = 0

	case op == abi.OpReply: // to one caller
		if uint64(t.Depth)-1 != abi.Args[abi.ReplyArgs](&t.Context).Keep || t.Accepted == 0 || !t.Accepted.IsSync() || k.slot(abi.TaskID(t.Accepted)).SBC != k.id {
			goto general
		}
		woken, results.First = k.task(abi.TaskID(k.popAccepted(t))), 0
		goto wake

	case op == abi.OpYield:
		woken, results.First = t, 0

	case op == abi.OpSend:
		if !k.fastSend(t) {
			goto general
		}
		goto next

	default:
		goto general
	}

block:
	k.remove(&me.Ready, t)
	if t.State = state; woken == nil {
		goto next
	}
wake:
	woken.State = abi.Ready
	k.insertBehind(&me.Ready, woken, woken.Priority)
next:
	if me.Ready != 0 {
		if t = k.task(me.Ready); t.Abort == abi.NotAborted {
			me.Current = t.ID
			if sleepers := unlockSBC(me); sleepers != 0 {
				k.sendIPIs(sleepers)
			}
			return t
		}
	}
	me.Current = 0
	return k.pick()

general:
	return k.attend(t, board.Call)
}

// plainSelect reports whether a select waits for calls, or termination, and nothing else.
func plainSelect(flags abi.SelectFlags) bool { return flags&^abi.SelectTerminate == 0 }

// fastEnqueue has t's call wait for a server that is busy.
func (k *Kernel) fastEnqueue(t, s *abi.Task, timeout int64) {
	k.enqueue(s, abi.CallID(t.ID))
	k.setTimer(t, k.after(timeout))
}

// fastAccept accepts the oldest call that s is open to, unless there is none or its caller is on another SBC.
func (k *Kernel) fastAccept(s *abi.Task) bool {
	id := k.oldestOpen(s)
	if id == 0 || id.IsSync() && k.slot(abi.TaskID(id)).SBC != k.id {
		return false
	}
	if s.MayDeferReply {
		k.endDeferral(s)
	}
	k.dequeue(s, id)
	k.accept(s, id)
	return true
}

// fastSend makes a small asynchronous call to a server of this SBC, if a block is free.
func (k *Kernel) fastSend(t *abi.Task) bool {
	args := abi.Args[abi.SendArgs](&t.Context)
	s, id := k.slot(args.Server.ID()), k.me.FreeCalls[0]
	if s.SBC != k.id || !isActive(s, args.Server) || s.Type != args.Type || s.IsSpecial() || args.Size > abi.MinBlock || id == 0 {
		return false
	}
	block, readable := k.cpu.Readable(args.Block, args.Size)
	if !readable {
		return false
	}
	c := k.call(id)
	k.me.FreeCalls[0], c.Trans = c.Next, uint32(args.Trans)
	copyBlock(k.cpu.At(c.Block), block)
	answer(t, ok)
	k.deliver(s, id)
	return true
}
