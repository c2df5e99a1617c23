package gotask

import "github.com/concurrent-c/backplane/internal/abi"

// Take gets the lock, or with OpEnterMonitor enters the monitor, at addr. Taking a free one needs no kernel call.
func (t *Task) Take(op abi.Op, addr abi.Addr, limit uint64) error {
	if t.Undisturbed() && (*abi.Lock)(At(addr)).Holder.CompareAndSwap(0, uint64(t.handle)) {
		return nil
	}
	result, _, _ := t.Call(op, uint64(addr), limit)
	return Error(result)
}

// Release lets go of the lock or the monitor at addr.
func (t *Task) Release(addr abi.Addr) error {
	if (*abi.Lock)(At(addr)).Holder.CompareAndSwap(uint64(t.handle), 0) {
		return nil
	}
	return Error(t.Give(abi.OpUnlock, uint64(addr)))
}
