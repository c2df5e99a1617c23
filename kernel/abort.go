package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// Everything here needs every lock.

// abort takes every lock, and aborts a task and its descendants. When t goes on,
// none of them will run another instruction of the program's own.
func (k *Kernel) abort(t *abi.Task, h abi.Handle) {
	if !k.lockAll() {
		return
	}
	k.aborter = t.Handle
	found := k.requestAbort(h)
	switch k.aborter = 0; {
	case !found || t.State != abi.Ready:
	case t.Remote.Unanswered != 0:
		k.block(t, abi.AbortingElsewhere)
	case k.tables.Stopping != 0:
		k.block(t, abi.Aborting)
		k.insert(&k.tables.Aborters, t)
	case t.IsProxy: // it answers after the proxies whose waits it has ended
		k.yield(t)
	}
}

// requestAbort does the part of abort that needs no waiting, and reports whether h names a task.
func (k *Kernel) requestAbort(h abi.Handle) bool {
	root := k.task(h.ID())
	if root.Handle != h || !root.State.Active() && root.State != abi.Completed {
		return false
	}
	// List them first: each death changes the tree.
	victims := append(k.victims[:0], root.ID)
	for i := 0; i < len(victims); i++ {
		v := k.task(victims[i])
		v.Abort = max(v.Abort, abi.AbortRequested)
		k.recallDeferral(v)
		for child := v.FirstChild; child != 0; child = k.siblings(child).NextSibling {
			victims = append(victims, child)
		}
	}
	for _, id := range victims {
		switch v := k.task(id); {
		case !v.State.Active(), v.Abort == abi.AbortStopping:
		case k.sbc(v.SBC).Current == id:
			v.Abort = abi.AbortStopping
			k.tables.Stopping++
			k.notify(v.SBC)
		default:
			k.reap(v)
		}
	}
	return true
}

// isUnwinding reports whether t is a Go task that has been told of its abortion. Its deferred calls are served as any others.
func (k *Kernel) isUnwinding(t *abi.Task) bool {
	return k.tables.Boot.Go && k.local(t).AbortPending != 0
}

// isDying reports whether t's wait is about to be cut short. Any one lock is enough for it.
func (k *Kernel) isDying(t *abi.Task) bool { return t.Abort != abi.NotAborted && !k.isUnwinding(t) }

// reap ends an aborted task that is not running, and reports whether it could.
// If not, the task lives on only until it is next dispatched in safety.
func (k *Kernel) reap(t *abi.Task) bool {
	if tables := k.tables; t.Abort == abi.AbortStopping {
		t.Abort = abi.AbortRequested
		for tables.Stopping--; tables.Stopping == 0 && tables.Aborters != 0; {
			k.wake(k.task(tables.Aborters), ok)
		}
	}
	if t.IsProxy {
		k.abortProxy(t)
		return false
	}
	local := k.local(t)
	if k.isUnwinding(t) {
		return false
	}
	if local.AbortDeferDepth != 0 {
		// The task is stopped before it has lowered the depth, so it has yet to read this.
		local.AbortPending = 1
		return false
	}
	switch {
	case t.State == abi.Rendezvous: // its server is using its stack
	case k.isBeingScreened(t): // so is this one
		k.withdrawLater(k.task(t.Peer), abi.CallID(t.ID))
	case t.State == abi.AwaitingMachine: // only that machine can tell whether its call has been accepted
		k.cancel(t)
	case k.tables.Boot.Go:
		k.unwind(t)
		return true
	default:
		k.cancelWait(t)
		k.finish(t, abi.Aborted)
		return true
	}
	if !k.tables.Boot.Go { // a Go task has its deferred calls to run
		t.Abort = abi.AbortBoost
		k.updatePriority(t)
	}
	return false
}

// forceTerminate has a waiting task end at its next dispatch. It does not end here,
// which would change the tree under whoever is walking it. Its wait has no
// result to go on with, so it cannot defer this abort.
func (k *Kernel) forceTerminate(t *abi.Task) {
	t.Abort, k.local(t).AbortDeferDepth = abi.AbortRequested, 0
	k.wake(t, ok)
}
