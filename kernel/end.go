package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// checkEnd is the paper's null process. The last SBC to go to sleep runs it, and sees
// whether the program is over or stuck. It takes every lock, and may release them first.
func (k *Kernel) checkEnd() {
	k.relockAll()
	for rest := k.tables.InUse; rest != 0; rest &= rest - 1 {
		if k.sbc(first(rest)).Ready != 0 {
			return
		}
	}
	if k.tables.Used == 0 { // SBC 0 has not started main yet
		return
	}
	if !k.standsAlone() {
		k.checkEndOfAll()
	} else if own := k.census(); own.Unfinished == 0 {
		k.terminate(uint32(own.AtTerminate))
	} else if own.Wakers == 0 {
		k.deadlock(k.task(0))
	}
}

// census says what this machine can still do. Every lock is held.
func (k *Kernel) census() abi.Census {
	net := &k.tables.Network
	c := abi.Census{Sent: net.Sent, Received: net.Received, Wakers: uint64(k.tables.AwaitingHost), Holding: uint64(net.Held)}
	busy := net.Unsent != 0
	for rest := k.tables.InUse; rest != 0; rest &= rest - 1 {
		s := k.sbc(first(rest))
		c.Unfinished, c.AtTerminate = c.Unfinished+uint64(s.Active-s.AtTerminate), c.AtTerminate+uint64(s.AtTerminate)
		c.Wakers, busy = c.Wakers+wakers(s), busy || s.Ready != 0
	}
	if busy { // perhaps with proxies alone, which are not counted above
		c.Unfinished++
	}
	if busy || c.Wakers == 0 && k.awaitsInterrupt() {
		c.Wakers++
	}
	return c
}

// deadlock ends the run, unless a debugger is there to break it by a kill. member is
// in a cycle of waits, or is the empty slot if no task can run at all.
func (k *Kernel) deadlock(member *abi.Task) {
	if !k.tables.Debug.Attached {
		k.relockEverySBC()
		k.halt(abi.Deadlocked, member)
	}
	k.tables.Outcome.Task = member.ID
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
		k.relockEverySBC()
		k.halt(abi.Exited, main)
	}
	tables.Ending = true
	if main.State.Active() { // it waits at a terminate too
		k.cancelWait(main)
		k.finish(main, 0)
	}
	k.startMain(tables.Boot.Header.Exit, uint64(tables.Outcome.Status))
}

// exit, fail and fault end the run for t. They return only if a lock is wanted, or t is to call again.

func (k *Kernel) exitCall(t *abi.Task, args abi.ExitArgs) {
	if k.link != nil {
		k.link.RanHandlers.Store(args.RanHandlers)
	}
	k.exit(t, args.Status)
}

func (k *Kernel) exit(t *abi.Task, status int64) {
	if k.lockAlso(k.everySBC()) && !(k.tables.Boot.Checked && k.cycleStopsExit(t, status)) {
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

// relockEverySBC takes the locks of all SBCs, in use or not, and may release the others first.
func (k *Kernel) relockEverySBC() {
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
