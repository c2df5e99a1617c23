package main

import (
	"math"
	"time"

	"github.com/concurrent-c/backplane/locks"
	"github.com/concurrent-c/backplane/smp"
	"github.com/concurrent-c/backplane/tasks"
)

// Each job does one operation so many times, with partners that it starts on its
// own SBC, and checks the result. No two SBCs write to one cache line.
var jobs = []struct {
	name string
	work func(t *tasks.Task, times int)
}{
	{"Computation", compute},
	{"Transaction", transactions},
	{"Timed transaction", timedTransactions},
	{"Screened transaction", screenedTransactions},
	{"Asynchronous call", asynchronousCalls},
	{"Semaphore ping-pong", semaphores},
	{"Event ping-pong", func(t *tasks.Task, times int) { events(t, times, math.MaxInt64) }},
	{"Channel ping-pong", channels},
	{"Asynchronous channel ping-pong", asynchronousChannels},
	{"Yield", yields},
	{"Event ping-pong with timers", func(t *tasks.Task, times int) { events(t, times, time.Minute) }},
	{"Delay that expires", delays},
	{"Create, run and join", spawns},
	{"Create and call a process", processes},
	{"smp.New and Free", globalValues},
}

func check(right bool) {
	if !right {
		panic("a job's result is wrong")
	}
}

func here() tasks.Option { return tasks.OnSBC(smp.ID()) }

// withPartner runs partner as a task of this SBC while the caller runs own.
func withPartner(t *tasks.Task, partner func(t *tasks.Task), own func()) {
	job := smp.Must(tasks.Spawn(t, func(t *tasks.Task, none tasks.None) tasks.None {
		partner(t)
		return none
	}, tasks.None{}))
	own()
	smp.Must(job.Join(t))
}

func compute(_ *tasks.Task, times int) {
	sum := 0
	for range times {
		for n := range 100 {
			sum += n
		}
	}
	check(sum == 4950*times)
}

type counter struct {
	Next  tasks.Trans[int, int]
	Add   tasks.Trans[int, tasks.None]
	Total tasks.Trans[tasks.None, int]
}

func successor(n int) int { return n + 1 }

func serveNext(t *tasks.Task, self counter, times int) {
	for range times {
		check(self.Next.Accept(t, successor) == nil)
	}
}

func screenNext(t *tasks.Task, self counter, times int) {
	for i := range times {
		check(self.Next.SuchThat(func(value int) bool { return value == i }).Accept(t, successor) == nil)
	}
}

func callNext(t *tasks.Task, c counter, times int, limit time.Duration) {
	value := 0
	for range times {
		value = smp.Must(c.Next.CallWithin(t, limit, value))
	}
	check(value == times)
}

func transactions(t *tasks.Task, times int) {
	callNext(t, smp.Must(tasks.Create(t, serveNext, times, here())), times, math.MaxInt64)
}

// At its lower priority the server is never waiting yet, so each call sets a timer.
func timedTransactions(t *tasks.Task, times int) {
	callNext(t, smp.Must(tasks.Create(t, serveNext, times, here(), tasks.Priority(-1))), times, time.Minute)
}

func screenedTransactions(t *tasks.Task, times int) {
	callNext(t, smp.Must(tasks.Create(t, screenNext, times, here())), times, math.MaxInt64)
}

func addUp(t *tasks.Task, self counter, times int) {
	for sum, told := 0, 0; told != times; {
		check(t.Select(
			self.Add.Case(func(value int) (none tasks.None) { sum += value; return none }),
			self.Total.Case(func(tasks.None) int { told = sum; return sum })) == nil)
	}
}

func asynchronousCalls(t *tasks.Task, times int) {
	c := smp.Must(tasks.Create(t, addUp, times, here()))
	for i := 1; i <= times; i++ {
		check(c.Add.Send(t, 1) == nil)
		if i%100 == 0 || i == times {
			check(smp.Must(c.Total.Call(t, tasks.None{})) == i)
		}
	}
}

func semaphores(t *tasks.Task, times int) {
	shared := smp.Must(smp.New[[2]locks.Semaphore]())
	defer shared.Free()
	ping, pong, count := &shared.Get()[0], &shared.Get()[1], 0
	withPartner(t, func(t *tasks.Task) {
		for range times {
			ping.Acquire(t)
			count++
			check(pong.Release(t) == nil)
		}
	}, func() {
		for i := range times {
			check(ping.Release(t) == nil)
			pong.Acquire(t)
			check(count == i+1)
		}
	})
}

func events(t *tasks.Task, times int, limit time.Duration) {
	shared := smp.Must(smp.New[[2]locks.Event]())
	defer shared.Free()
	asked, answered, count := &shared.Get()[0], &shared.Get()[1], 0
	withPartner(t, func(t *tasks.Task) {
		for i := range uint64(times) {
			check(asked.WaitWithin(t, i, limit) == nil)
			count++
			answered.Wake(t)
		}
	}, func() {
		for i := range times {
			asked.Wake(t)
			check(answered.WaitWithin(t, uint64(i), limit) == nil && count == i+1)
		}
	})
}

func channels(t *tasks.Task, times int) {
	c := smp.Must(tasks.NewChan[int](t))
	withPartner(t, func(t *tasks.Task) {
		for range times {
			check(c.Send(t, smp.Must(c.Receive(t))+1) == nil)
		}
	}, func() {
		for i := range times {
			check(c.Send(t, i) == nil && smp.Must(c.Receive(t)) == i+1)
		}
	})
}

func asynchronousChannels(t *tasks.Task, times int) {
	there, back := smp.Must(tasks.NewAsyncChan[int]()), smp.Must(tasks.NewAsyncChan[int]())
	defer there.Free()
	defer back.Free()
	withPartner(t, func(t *tasks.Task) {
		for range times {
			check(back.Send(t, there.Receive(t)+1) == nil)
		}
	}, func() {
		for i := range times {
			check(there.Send(t, i) == nil && back.Receive(t) == i+1)
		}
	})
}

func yields(t *tasks.Task, times int) {
	count, switches := 0, 0 // the yields, and those after which the other task had really run
	takeTurns := func(t *tasks.Task) {
		for range times / 2 {
			count++
			mine := count
			if t.Yield(); count != mine {
				switches++
			}
		}
	}
	withPartner(t, takeTurns, func() { takeTurns(t) })
	check(switches > times*9/10)
}

// There are so many sleepers that some are always due, and the SBC never idles.
const (
	sleepers = 100
	nap      = 20 * time.Microsecond
)

func napOften(t *tasks.Task, times int) (longEnough bool) {
	start := time.Now()
	for range times {
		t.Sleep(nap)
	}
	return time.Since(start) >= time.Duration(times)*nap
}

func delays(t *tasks.Task, times int) {
	var started [sleepers]tasks.Job[bool]
	for i := range started {
		started[i] = smp.Must(tasks.Spawn(t, napOften, (times+i)/sleepers, here()))
	}
	for _, job := range started {
		check(smp.Must(job.Join(t)))
	}
}

func spawns(t *tasks.Task, times int) {
	n := 0
	for range times {
		job := smp.Must(tasks.Spawn(t, func(_ *tasks.Task, n int) int { return n + 1 }, n, here()))
		n = smp.Must(job.Join(t))
	}
	check(n == times)
}

func processes(t *tasks.Task, times int) {
	n := 0
	for range times {
		n = smp.Must(smp.Must(tasks.Create(t, serveNext, 1, here())).Next.Call(t, n))
	}
	check(n == times)
}

func globalValues(_ *tasks.Task, times int) {
	for range times {
		value := smp.Must(smp.New[int]())
		*value.Get()++
		check(*value.Get() == 1 && value.Free() == nil)
	}
}
