// Goparallel times what a second SBC gains for two Go jobs that never meet. On a machine
// of any size but two, it times the jobs on SBC 0. parallel.cc does the same for C.
package main

import (
	"fmt"
	"sync/atomic"
	"time"

	"github.com/concurrent-c/backplane/smp"
	"github.com/concurrent-c/backplane/tasks"
)

const (
	samples    = 9
	jobTime    = 8 * time.Millisecond
	trial      = 500 // operations, from whose time a job's size is chosen
	warmUpHits = 4000
	warmUpTime = 20 * time.Millisecond // at most
)

// A run is one job, done once.
type run struct {
	Job, Times int
	Paired     bool // the other SBC has a run at the same time
}

// A span is in nanoseconds, on the clock that all SBCs share.
type span struct{ Start, End int64 }

func now() int64 { return time.Now().UnixNano() }

var ball = smp.Must(smp.New[atomic.Int64]())

// warmUp passes a count between two SBCs, which is quick only once the host has given each a core.
func warmUp() {
	count, limit := ball.Get(), now()+int64(warmUpTime)
	for hit := count.Load(); hit < warmUpHits; hit = count.Load() {
		switch {
		case int(hit%2) != smp.ID():
		case now() < limit:
			count.Store(hit + 1)
		default:
			count.Store(warmUpHits)
		}
	}
}

func runJob(t *tasks.Task, r run) span {
	if r.Paired {
		warmUp()
	}
	start := now()
	jobs[r.Job].work(t, r.Times)
	return span{start, now()}
}

// onOneSBC runs a job twice, and returns the time for one operation.
func onOneSBC(t *tasks.Task, r run) float64 {
	first, second := smp.Must(smp.Call(t, 0, runJob, r)), smp.Must(smp.Call(t, 0, runJob, r))
	return float64(first.End-first.Start+second.End-second.Start) / float64(2*r.Times)
}

// onTwoSBCs is onOneSBC with both runs at once.
func onTwoSBCs(t *tasks.Task, r run) float64 {
	ball.Get().Store(0)
	r.Paired = true
	far := smp.Must(tasks.Spawn(t, runJob, r, tasks.OnSBC(1)))
	here, there := smp.Must(smp.Call(t, 0, runJob, r)), smp.Must(far.Join(t))
	return float64(max(here.End, there.End)-min(here.Start, there.Start)) / float64(2*r.Times)
}

func main() {
	tasks.Run(func(t *tasks.Task) {
		sbcs, first, count := smp.Count(), onOneSBC, samples/3
		if sbcs == 2 {
			first, count = onTwoSBCs, samples
		}
		var runs []run
		for job := range jobs {
			r := run{Job: job, Times: trial}
			first(t, r) // QEMU translates the code, and the tables fill
			r.Times += int(float64(jobTime) / onOneSBC(t, r))
			runs = append(runs, r)
		}
		for range count {
			for _, r := range runs {
				fmt.Printf("%f Go: %s (1 of %d SBCs)\n", onOneSBC(t, r), jobs[r.Job].name, sbcs)
				if sbcs == 2 {
					fmt.Printf("%f Go: %s (2 of 2 SBCs)\n", onTwoSBCs(t, r), jobs[r.Job].name)
				}
			}
		}
	})
}
