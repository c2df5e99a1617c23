package kernel

import (
	"math"
	"sync/atomic"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A semaphore is a plain int, which tasks count up and down by compare-and-swap while it
// is not negative. While tasks wait, the word holds MinInt32 plus the queue's ID, and
// changes only under that queue's guards.
func semaphoreWord(id abi.QueueID) int32 { return math.MinInt32 + int32(id) }

// lockSemaphore returns the int at addr, its value, and its queue if it has one, with that
// queue's guards. If the int is nil, t has been told why, or a lock is wanted.
func (k *Kernel) lockSemaphore(t *abi.Task, addr abi.Addr) (word *atomic.Int32, value int32, id abi.QueueID) {
	if word = (*atomic.Int32)(k.cpu.Writable(addr, 4)); word == nil {
		answer(t, abi.ErrAddress)
		return nil, 0, 0
	}
	for {
		value = word.Load()
		switch hint := abi.QueueID(value - math.MinInt32); {
		case value >= 0:
			return word, value, 0
		case uint64(hint) >= k.tables.Boot.SBCs*abi.MaxTasks:
			answer(t, abi.ErrSemaphore)
			return nil, 0, 0
		case k.holds(abi.Only(hint.SBC())):
			if id, locked := k.lockHintedQueue(addr, hint, abi.AwaitingSemaphore); locked {
				return word, value, id // which is 0 if the int is a copy of a semaphore
			}
			return nil, 0, 0
		case !k.lockSBC(hint.SBC()):
			return nil, 0, 0
		}
	}
}

// semaphoreP is Dijkstra's P.
func (k *Kernel) semaphoreP(t *abi.Task, args abi.TimedArgs) {
	for {
		word, value, id := k.lockSemaphore(t, args.Object)
		switch {
		case word == nil:
			return
		case value > 0:
			if word.CompareAndSwap(value, value-1) {
				return
			}
		case args.Timeout <= 0:
			answer(t, abi.ErrTimeout)
			return
		case id != 0 || word.CompareAndSwap(value, semaphoreWord(k.nextQueue())):
			if id == 0 {
				id = k.newQueue(args.Object, abi.AwaitingSemaphore)
			}
			k.joinQueue(t, id, args.Timeout)
			return
		}
	}
}

// leaveSemaphore ends t's wait in a P. The last to go sets the word back to 0.
func (k *Kernel) leaveSemaphore(t *abi.Task) {
	if t.Next == t.ID {
		(*atomic.Int32)(k.cpu.At(k.queue(t.Queue).Addr)).CompareAndSwap(semaphoreWord(t.Queue), 0)
	}
	k.leaveQueue(t)
}

// semaphoreV is Dijkstra's V. With waiters, the count goes straight to the first.
func (k *Kernel) semaphoreV(t *abi.Task, addr abi.Addr) {
	for {
		word, value, id := k.lockSemaphore(t, addr)
		switch {
		case word == nil:
			return
		case id != 0:
			k.wake(k.task(k.queue(id).Waiters), ok)
			return
		case value == math.MaxInt32:
			answer(t, abi.ErrSemaphore)
			return
		case word.CompareAndSwap(value, max(value, 0)+1):
			return
		}
	}
}
