package locks

import (
	"errors"
	"math"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/gotask"
	"github.com/concurrent-c/backplane/tasks"
)

// ErrOverflow means that a semaphore's count would pass math.MaxInt32.
var ErrOverflow = errors.New("the semaphore's count would overflow")

// A Semaphore is Dijkstra's: a count that starts at zero. It has no holder, so any
// task may release it, no priority is inherited, and an abort gives nothing back.
// Like a [Lock], it must lie in global memory.
type Semaphore struct {
	_     [0]abi.Lock // so that it is never passed by copy
	count atomic.Int32
}

// Acquire is P: it waits until the count is above zero, and takes one from it.
func (s *Semaphore) Acquire(t *tasks.Task) { s.AcquireWithin(t, abi.Forever) }

// AcquireWithin is Acquire with a time limit, after which the error is [ErrTimeout].
func (s *Semaphore) AcquireWithin(t *tasks.Task, limit time.Duration) error {
	inner, addr := (*gotask.Task)(t), address(unsafe.Pointer(s))
	if n := s.count.Load(); n > 0 && inner.Undisturbed() && s.count.CompareAndSwap(n, n-1) {
		return nil
	}
	result, _, _ := inner.Call(abi.OpAcquire, addr, uint64(limit))
	return gotask.Error(result)
}

// Release is V: it wakes the waiter of highest priority, the oldest among equals,
// or else adds one to the count. The only error is [ErrOverflow].
func (s *Semaphore) Release(t *tasks.Task) error {
	addr := address(unsafe.Pointer(s))
	n := s.count.Load()
	if n >= 0 && n < math.MaxInt32 && s.count.CompareAndSwap(n, n+1) {
		return nil
	}
	result := (*gotask.Task)(t).Give(abi.OpRelease, addr, uint64(n))
	if abi.Error(result) == abi.ErrSemaphore {
		return ErrOverflow
	}
	return gotask.Error(result)
}
