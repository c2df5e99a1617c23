package kernel

import (
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// An alert has a task of a C program run a function soon, on its own stack, and then go on where it was.
// Signals and cancellation are built on it. The task stays Alerted until it is next dispatched with neither
// of its Local's depths raised. Everything here but resumeFrame needs every lock.

// alert takes every lock. A task that has gone is passed over.
func (k *Kernel) alert(args abi.TaskValueArgs) {
	if !k.lockAll() {
		return
	}
	t := k.task(args.Task.ID())
	if !isActive(t, args.Task) || t.IsProxy {
		return
	}
	t.Alerted, t.Alert.Function = true, abi.Addr(args.Value)
	if k.sbc(t.SBC).Current == t.ID {
		k.notify(t.SBC)
	} else {
		k.interruptWait(t)
	}
}

func defersAlerts(local *abi.Local) bool { return local.AlertDeferDepth|local.AbortDeferDepth != 0 }

// interruptWait ends the wait of an alerted task, if it is of a kind that can be left. The task is
// either told so, or will make the same call again once it has run the function.
func (k *Kernel) interruptWait(t *abi.Task) {
	if !k.mayLeaveWait(t) {
		return
	}
	switch local := k.local(t); {
	case local.Interruptible != 0:
		if t.State == abi.AwaitingHost {
			t.Alert.Abandoned, t.Alert.HasAbandoned = t.Request, true
		}
		k.endAlert(t)
		k.wake(t, abi.ErrAlerted)
	case !defersAlerts(local) && t.State != abi.AwaitingHost: // a request may not be safe to repeat
		k.rewind(t)
	}
}

// mayLeaveWait reports whether t waits in a call that has had no effect yet.
func (k *Kernel) mayLeaveWait(t *abi.Task) bool {
	switch t.State {
	case abi.Sleeping, abi.AwaitingSemaphore, abi.Offering, abi.Joining, abi.AwaitingChildren, abi.AwaitingHost:
		return true
	case abi.AwaitingLock, abi.AwaitingEvent:
		return t.Context.Op() != abi.OpAwaitSignal // which has left its monitor
	case abi.Selecting:
		return t.Flags&abi.SelectScreened == 0
	case abi.Calling:
		return !k.isBeingScreened(t)
	}
	return false
}

// rewind ends t's wait, and leaves it at the gate with the arguments of that call and the time
// that is left. A result has overwritten the first argument, so that is found in the tables.
func (k *Kernel) rewind(t *abi.Task) {
	c, left := &t.Context, int64(abi.Forever)
	if t.Timer != 0 {
		left = max(t.Deadline-k.cpu.Now(), 1)
	}
	first := c.X[abi.A0]
	switch c.Op() {
	case abi.OpSleep:
		first = uint64(left)
	case abi.OpLock, abi.OpAcquire, abi.OpEnterMonitor, abi.OpDequeue: // the last two ignore the time
		first, abi.Args[abi.TimedArgs](c).Timeout = uint64(k.queue(t.Queue).Addr), left
	case abi.OpWait:
		first, abi.Args[abi.WaitArgs](c).Timeout = uint64(k.queue(t.Queue).Addr), left
	case abi.OpJoin:
		first = uint64(k.task(t.Peer).Handle)
	case abi.OpCall:
		first, abi.Args[abi.CallArgs](c).Timeout = uint64(k.task(t.Peer).Handle), left
	case abi.OpSelect:
		first, abi.Args[abi.SelectArgs](c).Delay = t.Open, left
	case abi.OpOffer:
		abi.Args[abi.OfferArgs](c).Timeout = left
	}
	k.wake(t, abi.ErrAlerted)
	k.repeatCall(t, first)
}

// repeatCall leaves t at the gate, to make its latest call again with that first argument.
func (k *Kernel) repeatCall(t *abi.Task, first uint64) {
	c := &t.Context
	c.X[abi.A0], c.X[abi.RA], c.X[abi.PC], c.Trapped = first, c.X[abi.PC], uint64(k.cpu.Gate()), 1
}

// divert has t, which is about to run, call its alert's function first, or tells it to come back when it can.
func (k *Kernel) divert(t *abi.Task) {
	if local := k.local(t); defersAlerts(local) {
		local.AbortPending = 1
		return
	}
	k.endAlert(t)
	c := &t.Context
	addr := (abi.Addr(c.X[abi.SP]) - abi.Addr(frameSize)) &^ 15
	if frame := (*abi.Frame)(k.cpu.Writable(addr, frameSize)); frame != nil { // else the function faults, as a stack overflow
		frame.X, frame.F = c.X, c.F
	}
	c.X[abi.PC], c.X[abi.SP], c.X[abi.A0], c.Trapped = uint64(t.Alert.Function), uint64(addr), uint64(addr), 0
}

const frameSize = unsafe.Sizeof(abi.Frame{})

func (k *Kernel) endAlert(t *abi.Task) {
	if t.Alerted = false; t.Abort == abi.NotAborted {
		k.local(t).AbortPending = 0
	}
}

// resumeFrame gives t back the registers that divert has saved.
func (k *Kernel) resumeFrame(t *abi.Task, addr abi.Addr) {
	frame := (*abi.Frame)(k.cpu.Writable(addr, frameSize))
	if frame == nil {
		answer(t, abi.ErrAddress)
		return
	}
	t.Context.X, t.Context.F, t.Context.Trapped = frame.X, frame.F, 1
}
