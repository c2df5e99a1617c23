package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// idle waits until this SBC may have something to do, and releases the locks meanwhile.
// If it returns a task, that has been picked for it, and no lock is held.
func (k *Kernel) idle() *abi.Task {
	k.traceSwitch(nil)
	if k.tables.Boot.Go {
		k.cpu.NotePlace()
	}
	// Servers whose delays keep running out might never all be asleep at once.
	if k.me.TimerCount != 0 && k.me.AtTerminate == k.me.Active {
		if k.checkEnd(); k.me.Ready != 0 {
			return nil
		}
	}
	if k.me.AwaitingGoroutine != 0 && k.me.Goroutines == abi.GoroutinesLive { // a spin would hold them up
		k.sleepBesideGoroutines()
		return nil
	}
	if !k.tables.Boot.Irregular && abi.SBCSet(k.tables.Asleep.Load())|k.own != k.everySBC() {
		if t := k.spin(); t != nil || k.me.Ready != 0 {
			return t
		}
	}
	k.sleepUntilInterrupt(false)
	return nil
}

func (k *Kernel) everySBC() abi.SBCSet { return 1<<(k.tables.Boot.SBCs%32) - 1 }

// sleepUntilInterrupt releases the locks while it sleeps. Whoever readies a task here
// does so under this SBC's lock, so it either comes before the test or finds the SBC asleep.
// With orStuck it also wakes if no goroutine can ever run again, and reports that.
func (k *Kernel) sleepUntilInterrupt(orStuck bool) (stuck bool) {
	k.me.Mode = abi.Asleep
	if abi.SBCSet(k.tables.Asleep.Add(uint32(k.own))) == k.everySBC() {
		k.checkEnd()
	}
	if k.me.Mode != abi.Asleep || k.me.Ready != 0 {
		k.markAwake(k.id)
		return false
	}
	k.stopMeter()
	k.unlock()
	if orStuck {
		stuck = k.cpu.SleepUnlessStuck()
	} else {
		k.cpu.Sleep()
	}
	k.lockAfterWait()
	k.markAwake(k.id)
	slices := k.slices
	k.interrupt()
	k.slices = slices // goroutines have had the time
	if k.startMeter(); k.me.Ready != 0 {
		k.wokeFor = k.task(k.me.Ready).Handle
	}
	return stuck
}

func (k *Kernel) markAwake(sbc uint8) {
	s := k.sbc(sbc)
	if s.Mode == abi.Asleep {
		k.tables.Asleep.Add(-uint32(abi.Only(sbc)))
	}
	s.Mode = abi.Awake
}

// spin watches this SBC's inbox for a short while, with the locks released. Its result is as idle's.
func (k *Kernel) spin() *abi.Task {
	k.me.Mode = abi.Spinning
	k.me.Spins++
	spin, inbox := k.me.Spins, &k.tables.Inboxes[k.id%abi.MaxSBCs]
	metered := k.tables.Metering != abi.Sampled // then the spin must not be charged to the next task
	if metered {
		k.stopMeter()
	}
	k.unlock()
	spun := 0
	for limit := k.spinBudget.limit(); spun < limit; spun++ {
		if word := inbox.Load(); word/abi.MaxTasks == spin {
			if word%abi.MaxTasks == 0 || k.sliceEnd == 0 || k.tracing || metered {
				break // there is more to picking than preparePost has done
			}
			k.spinBudget.hit(spun)
			return k.slot(abi.TaskID(word % abi.MaxTasks))
		}
		if k.cpu.Interrupted() {
			break
		}
	}
	if k.lockAfterWait(); metered {
		k.startMeter()
	}
	if k.me.Mode = abi.Awake; k.me.Current != 0 {
		k.unpick(k.task(k.me.Current))
	}
	switch {
	case k.me.Ready != 0:
		k.spinBudget.hit(spun)
	case k.cpu.Interrupted():
		k.interrupt()
	default:
		k.spinBudget.miss()
	}
	return nil
}

// unpick stops a task that was posted before it has begun. If that has been aborted, it takes every lock.
func (k *Kernel) unpick(t *abi.Task) {
	if t.Abort != abi.NotAborted {
		k.relockAll()
	}
	k.me.Current = 0
	k.endDeferral(t)
	if t.Abort != abi.NotAborted {
		k.reap(t)
	}
}
