package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// A Go task may wait for something that the kernel cannot see, such as a Go channel. A goroutine of
// the same SBC ends that wait, through the board. The task then looks for itself whether it can go on.

// awaitGoroutine blocks t until it is notified. If forGood, no task of this SBC will ever run again.
func (k *Kernel) awaitGoroutine(t *abi.Task, forGood bool) {
	if !k.tables.Boot.Go {
		answer(t, abi.ErrBadCall)
		return
	}
	k.block(t, abi.AwaitingGoroutine)
	if k.me.AwaitingGoroutine++; forGood {
		k.me.Goroutines = abi.SBCStuck
	}
}

// takeNotices wakes the tasks that goroutines have notified.
func (k *Kernel) takeNotices() {
	for id := k.cpu.Notified(); id != 0; id = k.cpu.Notified() {
		if k.slot(id).SBC == k.id && k.task(id).State == abi.AwaitingGoroutine {
			k.wake(k.task(id), ok)
		}
	}
}

// sleepBesideGoroutines is sleepUntilInterrupt while a task waits for one. If they are
// all stuck, it says so and sleeps again, which may complete a deadlock.
func (k *Kernel) sleepBesideGoroutines() {
	if stuck := k.sleepUntilInterrupt(true); stuck && k.me.Ready == 0 {
		k.me.Goroutines = abi.GoroutinesStuck
		k.sleepUntilInterrupt(false)
		k.me.Goroutines = abi.GoroutinesLive
	}
}

// wakers counts what may yet make one of s's tasks run, though no other task does.
func wakers(s *abi.SBC) uint64 {
	switch s.Goroutines {
	case abi.GoroutinesLive:
		return uint64(s.TimerCount) + uint64(s.AwaitingGoroutine)
	case abi.GoroutinesStuck:
		return uint64(s.TimerCount)
	}
	return 0
}
