package kernel

import (
	"github.com/concurrent-c/backplane/board"
	"github.com/concurrent-c/backplane/internal/abi"
)

// attend deals with the reason why t has come back, taking whatever locks that needs, and
// then picks the next task. While it has to release the locks, t counts as still running.
func (k *Kernel) attend(t *abi.Task, why board.Reason) *abi.Task {
	first := t.Context.Results().First // an argument, which a result overwrites
	if t.Metering != abi.Sampled || why == board.Interrupt {
		k.charge(k.me, t)
	}
	for {
		k.me.Current = 0
		if k.tryToAttend(t, why); k.wanted == 0 {
			if k.tables.Boot.Checked {
				k.check(t, why)
			}
			return k.pick()
		}
		k.prepareRetry(t, first)
	}
}

// check does what a checked program needs after each entry to the kernel. It takes every lock, and may release them first.
func (k *Kernel) check(t *abi.Task, why board.Reason) {
	if k.watchCycles(t); k.explores() {
		op := t.Context.Op()
		k.noteRun(t, why == board.Call && t.State == abi.Ready && (op == abi.OpYield || op == abi.OpSleep))
	}
}

// prepareRetry gives t its first argument back, and takes the locks that its call has wanted.
func (k *Kernel) prepareRetry(t *abi.Task, first int64) {
	t.Context.Results().First, k.me.Current = first, t.ID
	k.relock()
}

// tryToAttend returns with wanted set if it has to be called again.
func (k *Kernel) tryToAttend(t *abi.Task, why board.Reason) {
	if t.NeedsKernel() && !k.lockAll() {
		return
	}
	k.endDeferral(t)
	switch {
	case t.Abort != abi.NotAborted && k.reap(t): // an interrupt that is still pending comes again
		if why == board.Call {
			answer(t, abi.ErrBadCall) // a Go task unwinds, and must see that the call was not served
		}
	case why == board.Call:
		if k.serve(t); t.Alerted && k.wanted == 0 {
			k.interruptWait(t)
		}
	case why == board.Interrupt:
		k.interrupt()
	default:
		k.fault(t)
	}
}

// interrupt attends to a debugger, the timer, the host, the devices and the goroutines, and may release
// the locks meanwhile. An IPI needs nothing: it only made this SBC look at its ready list.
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
	if k.tables.Boot.Go {
		k.takeNotices()
	}
	k.cpu.EnableInterrupts()
}
