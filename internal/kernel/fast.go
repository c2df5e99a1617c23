package kernel

import (
	"sync/atomic" // also lets Go inline its methods in this package's other files

	"github.com/concurrent-c/backplane/internal/abi"
)

// fast serves the plainest forms of the busiest calls.
// Each case checks everything before it commits itself, and leaves what
// is timed, screened or wrong to serve. It exists to keep the loop within one
// page, since QEMU must look up every jump from one page to another: the cases
// share one copy of the work on the ready rings.
//
//backplane:inline
func (k *Kernel) fast(t *abi.Task) {
	x := &t.Context.X
	state, woken := abi.Ready, (*abi.Task)(nil) // what becomes of t, and who is made ready
	switch abi.Op(x[abi.A7]) {
	case abi.OpCall:
		s, id := k.task(abi.Handle(x[abi.A0]).ID()), abi.CallID(t.ID)
		if uint64(s.Handle) != x[abi.A0] || uint64(s.Type) != x[abi.A1] || s.Doomed || s.Ada.IsTask || x[abi.A2] >= 64 {
			goto general
		}
		c := k.call(id)
		c.Trans, c.Block, t.Peer = uint32(x[abi.A2]), abi.Addr(x[abi.A3]), s.ID
		if s.State == abi.Selecting && plainSelect(s.Flags) && s.Opens(c.Trans) {
			k.endSelect(s)
			k.beginRendezvous(s, id)
			state, woken = abi.Rendezvous, s
		} else if s.State == abi.Ready && x[abi.A4] == abi.Forever {
			k.enqueue(s, id)
			state = abi.Calling
		} else {
			goto general
		}

	case abi.OpReply:
		if uint64(t.Depth) != x[abi.A0]+1 || t.Accepted-1 >= abi.InterruptCall-1 || t.Ada.IsTask {
			goto general
		}
		woken = k.task(abi.TaskID(k.popAccepted(t))) // whose result has been ok since it called

	case abi.OpSelect:
		if x[abi.A0] == 0 || x[abi.A2] > 1 || !plainSelect(uint8(x[abi.A3])) || t.Screening || t.Watched || t.Ada.IsTask {
			goto general
		}
		t.Open, t.OpenWords, t.Flags = x[abi.A0], 1, uint8(x[abi.A3])
		if t.Calls != 0 && k.acceptOldest(t) {
			return
		}
		k.beginSelect(t)
		state = abi.Selecting

	case abi.OpYield:
		woken = t

	case abi.OpAcquire: // of a semaphore among the program's globals or in its heap
		addr, id := abi.Addr(x[abi.A0]), k.FreeQueues
		if addr%4 != 0 || addr < k.Boot.DataStart || addr >= abi.ProgramEnd || x[abi.A1] != abi.Forever || id == 0 {
			goto general
		}
		if !(*atomic.Int32)(k.cpu.At(addr)).CompareAndSwap(0, noted+int32(id)) {
			goto general
		}
		q := k.queue(id)
		k.FreeQueues, q.Addr, q.State, q.Waiters, t.Queue = q.Next, addr, abi.Acquiring, t.ID, id
		answer(t, ok)
		k.block(t, abi.Acquiring)
		t.Next, t.Prev = t.ID, t.ID
		return

	case abi.OpRelease:
		id := abi.QueueID(x[abi.A1] % abi.MaxTasks)
		q := k.queue(id)
		if woken = k.task(q.Waiters); uint64(q.Addr) != x[abi.A0] || woken.State != abi.Acquiring || woken.Next != woken.ID || woken.Timer != 0 {
			goto general
		}
		(*atomic.Int32)(k.cpu.At(q.Addr)).Store(0)
		k.freeQueue(id)

	default:
		goto general
	}

	answer(t, ok)
	if state != abi.Ready || woken == t {
		k.block(t, state)
	}
	if woken != nil {
		k.ready(woken)
	}
	return

general:
	k.serve(t)
}

// plainSelect reports whether a select waits for calls, or termination, and nothing else.
func plainSelect(flags uint8) bool { return abi.SelectFlags(flags)&^abi.SelectTerminate == 0 }
