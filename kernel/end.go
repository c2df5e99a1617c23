package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// checkEnd is the paper's null process. The last SBC to go to sleep runs it, and sees
// whether the program is over or stuck. It takes every lock, and may release them first.
func (k *Kernel) checkEnd() {
	k.relockAll()
	var active, atTerminate, timers uint32
	for rest := k.tables.InUse; rest != 0; rest &= rest - 1 {
		s := k.sbc(first(rest))
		if s.Ready != 0 {
			return
		}
		active, atTerminate, timers = active+s.Active, atTerminate+s.AtTerminate, timers+s.TimerCount
	}
	switch {
	case k.tables.Used == 0: // SBC 0 has not started main yet
	case atTerminate == active:
		k.terminate(active)
	case timers == 0 && k.tables.AwaitingHost == 0 && !k.awaitsInterrupt():
		k.deadlock()
	}
}

// deadlock ends the run, unless a debugger is there to break it by a kill.
func (k *Kernel) deadlock() {
	if !k.tables.Debug.Attached {
		k.relockForGood()
		k.halt(abi.Deadlocked, k.task(0))
	}
	k.tables.Outcome.End.Store(abi.Deadlocked)
	k.pendingIPIs |= theHost
}

// terminate runs the program's exit handlers as main, with main's result. The
// servers stay at their terminate alternatives, so a handler may call them.
func (k *Kernel) terminate(active uint32) {
	tables, main := k.tables, k.task(abi.MainTask)
	if tables.Boot.Go {
		k.terminateGo(active)
		return
	}
	if tables.Ending { // the handlers were aborted
		k.relockForGood()
		k.halt(abi.Exited, main)
	}
	tables.Ending = true
	if main.State.Active() { // it waits at a terminate too
		k.cancelWait(main)
		k.finish(main, 0)
	}
	k.startMain(tables.Boot.Header.Exit, uint64(tables.Outcome.Status))
}

// exit, fail and fault end the run for t. They return only if a lock is wanted.

func (k *Kernel) exit(t *abi.Task, status int64) {
	if k.lockAlso(k.everySBC()) {
		k.tables.Outcome.Status = status
		k.halt(abi.Exited, t)
	}
}

func (k *Kernel) fail(t *abi.Task, args abi.FailArgs) {
	if k.lockAlso(k.everySBC()) {
		k.tables.Outcome.Error, k.tables.Outcome.Details = args.Error, args.Details
		k.halt(abi.Failed, t)
	}
}

func (k *Kernel) fault(t *abi.Task) {
	if k.lockAlso(k.everySBC()) {
		cause, addr := k.cpu.Fault()
		k.tables.Outcome.Details = [3]uint64{cause, uint64(addr)}
		k.halt(abi.Faulted, t)
	}
}

// relockForGood takes the locks that halt needs, and may release the others first.
func (k *Kernel) relockForGood() {
	for !k.lockAlso(k.everySBC()) {
		k.relock()
	}
}

// halt ends the run. The locks of all SBCs, in use or not, are held and never released. So the
// host finds the tables whole, and each SBC stops as soon as its IPI brings it in.
func (k *Kernel) halt(end abi.End, t *abi.Task) {
	k.traceEnd(abi.TraceHalt, t)
	k.tables.Outcome.Task = t.ID
	k.tables.Outcome.End.Store(end)
	k.sendIPIs(k.everySBC() | theHost)
	k.cpu.Halt()
}
