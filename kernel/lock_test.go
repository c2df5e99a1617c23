//go:build !tamago

package kernel

import (
	"testing"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
)

// The race detector checks that the lock really orders the increments.
func TestALockExcludes(t *testing.T) {
	everywhere(t, func(m task) {
		lock, count := m.alloc(), 0
		for i := range int64(6) {
			m.create(abi.AnySBC, i%2, func(t task) {
				for n := 0; n < 300; {
					if t.lock(lock, time.Duration(n%3)*20*time.Microsecond+1) == ok {
						seen := count
						t.do(abi.OpYield)
						count = seen + 1
						t.want("unlock", t.unlock(lock), ok)
						n++
					}
				}
			})
		}
		m.do(abi.OpAwaitChildren)
		m.want("count", count, 1800)
	})
}

func TestALockGoesToTheHighestThenTheOldest(t *testing.T) {
	ordered(t, func(m task) {
		lock := m.alloc()
		m.lock(lock, forever)
		for i, p := range []int64{1, 3, 2, 3} {
			m.create(0, p, func(t task) { t.lock(lock, forever); t.note("%d", i); t.unlock(lock) })
			m.do(abi.OpYield)
		}
		m.do(abi.OpSleep, uint64(time.Millisecond))
		m.unlock(lock)
	}, "1", "3", "2", "0")
}

func TestInheritancePassesAlongAChainAndIsTakenBack(t *testing.T) {
	ordered(t, func(m task) {
		a, b, c := m.alloc(), m.alloc(), m.alloc()
		m.lock(a, forever)
		m.lock(c, forever)
		middle := m.create(0, 1, func(t task) { t.lock(b, forever); t.lock(a, forever) })
		m.create(0, 3, func(t task) { t.lock(c, forever) })
		high := m.create(0, 9, func(t task) { t.lock(b, forever) })
		m.want("through the chain", []int16{m.inherited(m.self()), m.inherited(middle)}, []int16{9, 9})
		m.setPriority(high, 5)
		m.want("after a change", m.inherited(m.self()), 5)
		m.do(abi.OpAbort, high)
		m.want("after an abort", []int16{m.inherited(m.self()), m.inherited(middle)}, []int16{3, 1})
		m.unlock(c)
		m.want("with one lock left", m.inherited(m.self()), 1)
		m.unlock(a)
		m.want("with none", m.inherited(m.self()), 0)
	})
}

func TestATimeoutBreaksACycleOfLocks(t *testing.T) {
	ordered(t, func(m task) {
		a, b := m.alloc(), m.alloc()
		m.lock(a, forever)
		other := m.create(0, 4, func(t task) { t.lock(b, forever); t.note("other %d", t.lock(a, forever)) })
		m.want("lock", m.lock(b, time.Millisecond), abi.ErrTimeout)
		m.want("priorities", []int16{m.inherited(m.self()), m.inherited(other)}, []int16{4, 4})
		m.unlock(a)
		m.note("main")
	}, "other 0", "main")
}

func TestTheHoldersEndIsReportedOnce(t *testing.T) {
	everywhere(t, func(m task) {
		for _, linger := range []time.Duration{0, 2 * time.Millisecond} {
			lock := m.alloc()
			holder := m.create(1, 0, func(t task) { t.lock(lock, forever); t.choose(1, 0, 0); t.reply(); t.sleep(linger) })
			m.call(holder, 0, 0, forever)
			m.want("first", m.lock(lock, forever), abi.ErrOwnerDied)
			m.want("release", m.unlock(lock), ok)
			m.want("second", m.lock(lock, forever), ok)
		}
	})
}

func TestMisusedLocksAreRefused(t *testing.T) {
	ordered(t, func(m task) {
		lock := m.alloc()
		m.want("release", m.unlock(lock), abi.ErrNotHolder)
		m.lock(lock, forever)
		m.want("again", m.lock(lock, 0), abi.ErrTimeout)
		for _, op := range []abi.Op{abi.OpLock, abi.OpUnlock, abi.OpWait, abi.OpWake} {
			m.want("null", m.do(op, 0), abi.ErrAddress)
			m.want("misaligned", m.do(op, lock+1), abi.ErrAddress)
		}
	})
}

func TestNoWakeUpIsLost(t *testing.T) {
	everywhere(t, func(m task) {
		const players, rounds = 4, 100
		event := m.alloc()
		count := &(*abi.Event)(m.Machine.At(abi.Addr(event))).Count
		for me := range uint64(players) {
			m.create(abi.AnySBC, 0, func(t task) {
				for turn := me; turn < players*rounds; turn += players {
					for seen := count.Load(); seen != turn; seen = count.Load() {
						t.want("wait", t.do(abi.OpWait, event, seen, forever), ok)
					}
					t.do(abi.OpWake, event)
				}
			})
		}
		m.do(abi.OpAwaitChildren)
		m.want("timed wait", m.do(abi.OpWait, event, players*rounds, 1000), abi.ErrTimeout)
	})
}

func TestASemaphoreCountsAndWakesTheHighestFirst(t *testing.T) {
	ordered(t, func(m task) {
		s := m.alloc()
		*m.word(s) = 1
		for i, p := range []int64{1, 1, 3, 2} {
			h := m.create(0, p, func(t task) { t.do(abi.OpAcquire, s, forever); t.note("%d", i) })
			if i == 3 {
				m.do(abi.OpAbort, h)
			}
		}
		for range 4 {
			m.do(abi.OpRelease, s)
		}
		m.want("count", *m.word(s), 2)

		*m.word(s) = 0
		m.want("timed", m.do(abi.OpAcquire, s, 1000), abi.ErrTimeout)
		m.do(abi.OpRelease, s)
		m.want("count after a waiter gave up", *m.word(s), 1)
		*m.word(s) = -1
		m.want("negative", m.do(abi.OpAcquire, s, 0), abi.ErrSemaphore)
	}, "0", "2", "1")
}

func TestASemaphoreExcludes(t *testing.T) {
	everywhere(t, func(m task) {
		s, count := m.alloc(), 0
		*m.word(s) = 1
		for range 5 {
			m.create(abi.AnySBC, 0, func(t task) {
				for range 200 {
					for t.do(abi.OpAcquire, s, 30_000) != ok {
					}
					count++
					t.do(abi.OpRelease, s)
				}
			})
		}
		m.do(abi.OpAwaitChildren)
		m.want("count", count, 1000)
	})
}
