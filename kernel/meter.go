package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// Each SBC has a meter of processor time, which stands still while the SBC sleeps. Reading the clock at every
// switch would slow every program. So at first the time is shared out by sampling: an interrupt charges it to
// the task that it finds running. Once a program has asked for a task's time, every task is Metered. That
// keeps it off the fast path, and it is charged whenever it enters the kernel.

// startMeter is for an SBC that has been idle.
func (k *Kernel) startMeter() { k.me.Meter.Running, k.me.Meter.Since = true, k.cpu.Now() }

// stopMeter is for an SBC that is about to be idle. Short bursts of work may escape
// every sample, so the rest is charged to the task for which the SBC last woke.
func (k *Kernel) stopMeter() {
	var t *abi.Task
	if id := k.wokeFor.ID(); id != 0 && k.slot(id).SBC == k.id && k.task(id).Handle == k.wokeFor && k.task(id).Metering == abi.Sampled {
		t = k.task(id)
	}
	k.charge(k.me, t)
	k.me.Meter.Running, k.wokeFor = false, 0
}

// charge adds the time since an SBC's last charge to its meter, and to t unless that is nil.
//
//go:noinline
func (k *Kernel) charge(s *abi.SBC, t *abi.Task) {
	if !s.Meter.Running {
		return
	}
	now := k.cpu.Now()
	used := max(now-s.Meter.Since, 0)
	s.Meter.Since += used
	if t != nil {
		if t.Metering == abi.Uncounted {
			return
		}
		t.ProcessorTime += used
	}
	s.Meter.Total += used
}

// chargeCurrent brings the meter of an SBC up to date, and the time of the task that runs there. t has called this SBC's kernel.
func (k *Kernel) chargeCurrent(sbc uint8, t *abi.Task) {
	switch s := k.sbc(sbc); {
	case sbc == k.id:
		k.charge(s, t)
	case s.Current != 0:
		k.charge(s, k.task(s.Current))
	default:
		k.charge(s, nil)
	}
}

// programTime takes every lock. It answers with the processor time of all tasks, and with whether only t can use any more.
func (k *Kernel) programTime(t *abi.Task) {
	if !k.lockAll() {
		return
	}
	total, othersMayRun := int64(0), k.tables.AwaitingHost != 0 || t.Next != t.ID || !k.standsAlone() || k.awaitsInterrupt()
	for rest := k.tables.InUse; rest != 0; rest &= rest - 1 {
		k.chargeCurrent(first(rest), t)
		s := k.sbc(first(rest))
		total += s.Meter.Total
		othersMayRun = othersMayRun || s.TimerCount != 0 || s != k.me && s.Ready != 0
	}
	results := t.Context.Results()
	if results.First, results.Second = total, 1; othersMayRun {
		results.Second = 0
	}
}

// taskTime answers with a task's processor time, and takes its lock. The first call takes every lock.
func (k *Kernel) taskTime(t *abi.Task, h abi.Handle) {
	if k.tables.Metering == abi.Sampled {
		if !k.lockAlso(k.everySBC()) { // one that is not in use reads Metering too
			return
		}
		k.meterAll(t)
	}
	switch other := k.lockTask(h.ID()); {
	case other == nil:
	case other.Handle != h || other.State == abi.Free:
		answer(t, abi.ErrNoSuchTask)
	default:
		k.chargeCurrent(other.SBC, t)
		t.Context.Results().First = other.ProcessorTime
	}
}

// meterAll ends the sampling. Every lock is held.
func (k *Kernel) meterAll(t *abi.Task) {
	for rest := k.tables.InUse; rest != 0; rest &= rest - 1 {
		k.chargeCurrent(first(rest), t)
	}
	k.tables.Metering = abi.Metered
	for id := range k.tables.Used {
		other := k.task(id + 1)
		other.Metering = max(other.Metering, abi.Metered)
	}
}

// stopCounting leaves t's processor time out of the program's from now on.
func (k *Kernel) stopCounting(t *abi.Task) {
	k.charge(k.me, t)
	t.Metering = abi.Uncounted
}
