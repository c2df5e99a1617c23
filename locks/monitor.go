package locks

import (
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/gotask"
	"github.com/concurrent-c/backplane/tasks"
)

// A Monitor is occupied by one task at a time. Tasks get in first come, first
// served, whatever their priorities; the one inside inherits those. It is not recursive.
type Monitor struct{ lock abi.Lock }

// A Condition is a queue of tasks that wait for a signal. It is used with one [Monitor].
type Condition struct{ waiters abi.Event }

func (m *Monitor) addr() abi.Addr { return abi.Addr(address(unsafe.Pointer(m))) }

// Enter waits for t's turn. The only error is [ErrOwnerDied], with which t is inside.
func (m *Monitor) Enter(t *tasks.Task) error {
	return (*gotask.Task)(t).Take(abi.OpEnterMonitor, m.addr(), abi.Forever)
}

// Leave lets the next task in. The only error is [ErrNotHolder].
func (m *Monitor) Leave(t *tasks.Task) error { return (*gotask.Task)(t).Release(m.addr()) }

// Wait leaves m, waits for a signal on c, and enters again. Others may get in
// between, so test again what was waited for. The errors are those of Leave and Enter.
func (m *Monitor) Wait(t *tasks.Task, c *Condition) error {
	result, _, _ := (*gotask.Task)(t).Call(abi.OpAwaitSignal, uint64(m.addr()), address(unsafe.Pointer(c)))
	return gotask.Error(result)
}

// Signal puts c's oldest waiter in line to enter m, and reports whether there was
// one. The caller stays inside. The only error is [ErrNotHolder].
func (m *Monitor) Signal(t *tasks.Task, c *Condition) (heard bool, err error) {
	result := (*gotask.Task)(t).Give(abi.OpSignal, uint64(m.addr()), address(unsafe.Pointer(c)))
	return result == 1, gotask.Error(result)
}
