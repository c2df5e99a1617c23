package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// pick waits for a task to run, and releases the locks. The running task keeps its place
// at the head of the ready list, so any task that is put ahead of it preempts it.
func (k *Kernel) pick() *abi.Task {
	for {
		if k.me.Ready == 0 {
			if t := k.idle(); t != nil {
				return t
			}
			continue
		}
		t := k.task(k.me.Ready)
		if t.NeedsKernel() {
			if k.reapInsteadOfRunning(t) {
				continue
			}
		}
		if k.sliceEnd == 0 {
			k.startSlice()
		}
		k.traceSwitch(t)
		k.me.Current = t.ID
		k.unlock()
		return t
	}
}

// reapInsteadOfRunning takes every lock, and sees to a proxy, or to a task that is aborted, alerted or postponed.
// It reports whether the ready list must be looked at again.
func (k *Kernel) reapInsteadOfRunning(t *abi.Task) bool {
	if !k.lockAll() {
		k.relock()
		return true
	}
	if t.IsProxy {
		k.runProxy(t)
		return true
	}
	if t.Abort != abi.NotAborted && k.reap(t) {
		return true
	}
	if k.explores() && k.runAnotherFirst(t) {
		return true
	}
	if t.Abort == abi.NotAborted && t.Alerted {
		k.divert(t)
	}
	return false
}
