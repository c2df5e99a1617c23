//go:build !tamago

package kernel

import (
	"fmt"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
)

// These tests run the kernels of several SBCs against each other, for the race detector and the audit.

// acrossSBCs runs main on 2, 3 and 4 SBCs with short slices. It must end by itself.
func acrossSBCs(t *testing.T, main func(m task, sbcs int64)) {
	for sbcs := 2; sbcs <= 4; sbcs++ {
		t.Run(fmt.Sprint(sbcs), func(t *testing.T) {
			boot(t, sbcs, 200*time.Microsecond, func(m task) { main(m, int64(sbcs)) }).expect(abi.Exited)
		})
	}
}

// replyOrDefer completes t's one accepted call as the C library does, and reports whether the reply was deferred.
func (t task) replyOrDefer() bool {
	atomic.StoreInt32(&t.Local.ReplyDeferred, 1)
	if t.Local.MayDeferReply != 0 {
		return true
	}
	t.reply()
	return false
}

// echo serves transaction 0 until the program ends, and counts its calls and its deferred replies.
func echo(served, deferred *atomic.Int64) func(task) {
	return func(t task) {
		for {
			t.choose(1, abi.SelectTerminate, 0)
			served.Add(1)
			if t.Step(); t.replyOrDefer() {
				deferred.Add(1)
			}
			t.Step()
		}
	}
}

// A mix is one of each kind of object, shared by the tasks of all SBCs.
type mix struct {
	locks                                [3]uint64
	monitor, condition, event, semaphore uint64
	messages                             uint64
	channels                             [2]uint64
	servers                              []uint64

	holders                                  [3]atomic.Int32
	called, served, deferred, sent, received atomic.Int64
	exact                                    bool // no task is aborted, so the counts must agree
}

func newMix(m task, sbcs int64, exact bool) *mix {
	x := &mix{
		locks: [3]uint64{m.alloc(), m.alloc(), m.alloc()}, channels: [2]uint64{m.channel(), m.channel()},
		monitor: m.alloc(), condition: m.alloc(), event: m.alloc(), semaphore: m.alloc(), messages: m.messageQueue(), exact: exact,
	}
	for sbc := range sbcs {
		x.servers = append(x.servers, m.create(sbc, 2, echo(&x.served, &x.deferred)))
	}
	return x
}

// act uses one primitive at random. It waits for good only where another task is sure to end the wait.
func (x *mix) act(t task, random *rand.Rand) {
	limit := time.Duration(random.IntN(300)) * time.Microsecond
	server := x.servers[random.IntN(len(x.servers))]
	switch random.IntN(11) {
	case 0, 1:
		x.nest(t, random, random.IntN(len(x.locks)), limit)
	case 2:
		if t.call(server, 0, 0, limit) == ok {
			x.called.Add(1)
		}
	case 3:
		t.want("a send", t.do(abi.OpSend, server, uint64(serverType), 0, x.event, 0), ok)
		t.want("a call", t.call(server, 0, 0, forever), ok)
		x.called.Add(2)
	case 4:
		t.do(abi.OpWait, x.event, (*abi.Event)(t.Machine.At(abi.Addr(x.event))).Count.Load(), uint64(limit))
	case 5:
		t.do(abi.OpWake, x.event)
	case 6:
		if t.do(abi.OpAcquire, x.semaphore, uint64(limit)) != ok {
			t.do(abi.OpRelease, x.semaphore)
		}
	case 7:
		in := random.IntN(2)
		switch placeOf(t.offer(limit, input(x.channels[in]), output(x.channels[1-in], 1))) {
		case 1:
			x.received.Add(1)
		case 2:
			x.sent.Add(1)
		}
	case 8:
		t.do(abi.OpEnqueue, x.messages, t.alloc())
		for t.do(abi.OpDequeue, x.messages) == 0 {
		}
	case 9:
		t.do(abi.OpEnterMonitor, x.monitor)
		t.do(abi.OpSignal, x.monitor, x.condition)
		t.want("leaving the monitor", t.unlock(x.monitor), ok)
	case 10:
		job := t.start(0, random.Int64N(int64(len(x.servers))), random.Int64N(3), func(task) int64 { return 7 })
		t.setPriority(server, 1+random.Int64N(2))
		t.want("a job's result", t.Call(abi.OpJoin, job)[1], 7)
	}
	t.Step()
}

// nest takes the locks from the nth on, so that chains of waits form, and makes a call inside the last.
func (x *mix) nest(t task, random *rand.Rand, n int, limit time.Duration) {
	if n == len(x.locks) {
		t.want("a call", t.call(x.servers[t.Local.SBC], 0, 0, forever), ok)
		x.called.Add(1)
		return
	}
	if t.lock(x.locks[n], limit) == abi.ErrTimeout {
		return
	}
	if x.holders[n].Add(1) != 1 && x.exact {
		t.t.Errorf("lock %d has two holders", n)
	}
	x.nest(t, random, n+1, limit)
	x.holders[n].Add(-1)
	t.want("a release", t.do([]abi.Op{abi.OpUnlock, abi.OpUnlockToAll}[random.IntN(2)], x.locks[n]), ok)
}

// listen waits for signals until it is aborted.
func (x *mix) listen(t task) {
	t.do(abi.OpEnterMonitor, x.monitor)
	for {
		t.do(abi.OpAwaitSignal, x.monitor, x.condition)
	}
}

func TestEveryPrimitiveAcrossSBCs(t *testing.T) {
	acrossSBCs(t, func(m task, sbcs int64) {
		x := newMix(m, sbcs, true)
		listener := m.create(sbcs-1, 0, x.listen)
		var workers []uint64
		for i := range 3 * sbcs {
			workers = append(workers, m.start(0, i%sbcs, i/sbcs, func(t task) int64 {
				random := rand.New(rand.NewPCG(uint64(i), 0))
				for range 200 {
					x.act(t, random)
				}
				return 0
			}))
		}
		for _, worker := range workers {
			m.do(abi.OpJoin, worker)
		}
		m.do(abi.OpAbort, listener)
		m.want("calls served", x.served.Load(), x.called.Load())
		m.want("values received", x.received.Load(), x.sent.Load())
		m.want("some reply was deferred", x.deferred.Load() != 0, true)
	})
}

func TestAbortsInTheMidstOfEveryPrimitive(t *testing.T) {
	acrossSBCs(t, func(m task, sbcs int64) {
		x, random := newMix(m, sbcs, false), rand.New(rand.NewPCG(1, 0))
		m.setPriority(m.self(), 3)
		workers := make([]uint64, 3*sbcs)
		for round := range 200 {
			i := random.IntN(len(workers))
			m.do(abi.OpAbort, workers[i])
			workers[i] = m.create(int64(i)%sbcs, random.Int64N(3), func(t task) {
				own := rand.New(rand.NewPCG(uint64(round), 0))
				for range 50 {
					x.act(t, own)
				}
				x.listen(t)
			})
			m.setPriority(workers[random.IntN(len(workers))], random.Int64N(3))
			m.sleep(50 * time.Microsecond)
		}
		for _, worker := range workers {
			m.do(abi.OpAbort, worker)
		}
	})
}

func TestDeferredRepliesAreRecalledFromOtherSBCs(t *testing.T) {
	acrossSBCs(t, func(m task, sbcs int64) {
		var served, deferred atomic.Int64
		for round := range int64(60) {
			sbc, before := 1+round%(sbcs-1), deferred.Load()
			server := m.create(sbc, 0, echo(&served, &deferred))
			caller := m.start(0, sbc, 0, func(t task) int64 {
				for t.call(server, 0, 0, forever) == ok {
				}
				return 1
			})
			for deferred.Load() == before {
				m.sleep(20 * time.Microsecond)
			}
			m.setPriority(caller, 1)
			m.setPriority(caller, 0)
			m.setPriority(server, round%3-1)
			victim, want := server, int64(1)
			if round%2 == 0 {
				victim, want = caller, abi.Aborted
			}
			m.do(abi.OpAbort, victim)
			m.want("the caller's result", m.Call(abi.OpJoin, caller)[1], want)
		}
	})
}
