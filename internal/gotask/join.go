package gotask

import (
	"sync/atomic"

	"github.com/concurrent-c/backplane/internal/abi"
)

// Join waits for a task, and returns the block that Store made of its result.
func (t *Task) Join(h abi.Handle) (abi.Addr, error) {
	args, results, returned := Args[abi.TaskArgs](t), t.Results(), false
	// t may be aborted just after the kernel has given it the result.
	defer func() {
		if results.First == 0 && results.Third == 1 {
			if t.joined = h; !returned {
				freeResult(int64(results.Second))
			}
		}
	}()
	args.Task, results.Third = h, 0
	failure := t.CallKernel(abi.OpJoin)
	returned = true
	switch result, first := results.Second, results.Third; {
	case failure < 0:
		return 0, Error(failure)
	case first == 0:
		return 0, ErrJoined
	case int64(result) == abi.Aborted:
		return 0, ErrAborted
	default:
		return abi.Addr(result), nil
	}
}

func freeResult(result int64) {
	if result > 0 {
		Free(abi.Addr(result))
	}
}

// Detach gives up a job that only t could join. Its slot and its result go as soon as it has finished.
func (t *Task) Detach(h abi.Handle) {
	switch {
	case h == 0 || h == t.joined:
	case IsElsewhere(h):
		t.detachElsewhere(h)
	case arrivesSecond(h): // the job has finished, or is making its last kernel call
		t.WithAbortDeferred(func() {
			result, _ := t.Join(h)
			freeResult(int64(result))
		})
	default:
		t.Give(abi.OpDetach, uint64(h))
	}
}

// An arrival belongs to one task slot. It fills a line, since the next slot may be another SBC's.
type arrival struct {
	job atomic.Uint64
	_   [abi.LineSize - 8]byte
}

// arrivesSecond is called by a job as it finishes, and by the task that detaches
// it, perhaps on another SBC at the same moment. The second to call frees the result.
func arrivesSecond(job abi.Handle) bool {
	return theHeap().arrivals[job.ID()%abi.MaxTasks].job.Swap(uint64(job)) == uint64(job)
}

// collectUnjoined frees the slots and results that a Run has left. No other task is alive.
func collectUnjoined(t *Task) {
	tables := cpu().Tables()
	for id := range tables.Used {
		if slot := &tables.Tasks[id+1]; slot.Joinable {
			if result, err := t.Join(slot.Handle); err == nil {
				Free(result)
			}
		}
	}
}
