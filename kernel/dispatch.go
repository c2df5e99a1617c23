package kernel

import (
	"github.com/concurrent-c/backplane/board"
	"github.com/concurrent-c/backplane/internal/abi"
)

// Run is the SBC's whole life: pick a task, jump into it, and see why it came back.
func (k *Kernel) Run() {
	k.boot()
	for t := k.pick(); ; {
		t = k.turn(t, k.cpu.RunTask(&t.Context))
	}
}

// turn takes this SBC's lock, deals with t, picks the next task and releases the locks.
func (k *Kernel) turn(t *abi.Task, why board.Reason) *abi.Task {
	k.lockOwn()
	if why == board.Call && !t.IsSpecial() {
		return k.fast(t)
	}
	return k.attend(t, why)
}

// boot takes this SBC's lock, and on SBC 0 starts main.
func (k *Kernel) boot() {
	k.lockAfterWait()
	if k.id == 0 {
		k.startMain(k.tables.Boot.Header.Main, uint64(k.cpu.MainArgument()))
	}
}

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
		if t.Abort != abi.NotAborted {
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

// reapInsteadOfRunning takes every lock. It reports whether the ready list must be looked at again.
func (k *Kernel) reapInsteadOfRunning(t *abi.Task) bool {
	if !k.lockAll() {
		k.relock()
		return true
	}
	return k.reap(t)
}

// attend deals with the reason why t has come back, taking whatever locks that needs, and
// then picks the next task. While it has to release the locks, t counts as still running.
func (k *Kernel) attend(t *abi.Task, why board.Reason) *abi.Task {
	first := t.Context.Results().First // an argument, which a result overwrites
	for {
		k.me.Current = 0
		if k.tryToAttend(t, why); k.wanted == 0 {
			return k.pick()
		}
		k.prepareRetry(t, first)
	}
}

// prepareRetry gives t its first argument back, and takes the locks that its call has wanted.
func (k *Kernel) prepareRetry(t *abi.Task, first int64) {
	t.Context.Results().First, k.me.Current = first, t.ID
	k.relock()
}

// tryToAttend returns with wanted set if it has to be called again.
func (k *Kernel) tryToAttend(t *abi.Task, why board.Reason) {
	if (k.tracing || t.Abort != abi.NotAborted) && !k.lockAll() {
		return
	}
	k.endDeferral(t)
	switch {
	case t.Abort != abi.NotAborted && k.reap(t): // an interrupt that is still pending comes again
		if why == board.Call {
			answer(t, abi.ErrBadCall) // a Go task unwinds, and must see that the call was not served
		}
	case why == board.Call:
		k.serve(t)
	case why == board.Interrupt:
		k.interrupt()
	default:
		k.fault(t)
	}
}

// interrupt attends to a debugger, the timer, the host and the devices, and may release the
// locks meanwhile. An IPI needs nothing: it only made this SBC look at its ready list.
func (k *Kernel) interrupt() {
	k.interrupted = true
	k.me.Pulse++
	alarm, device := k.cpu.Acknowledge()
	k.obeyDebugger()
	if alarm {
		k.tick()
	}
	if device {
		k.serveDevices()
	}
	k.cpu.EnableInterrupts()
}
