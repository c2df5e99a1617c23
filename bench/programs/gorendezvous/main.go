// Gorendezvous times a transaction between two Go tasks of one SBC, and counts its allocations.
package main

import (
	"fmt"
	"log"
	"runtime"
	"time"

	"github.com/concurrent-c/backplane/tasks"
)

const rounds = 5

type counter struct {
	Next  tasks.Trans[int, int]
	Reset tasks.Trans[tasks.None, tasks.None]
}

func count(t *tasks.Task, self counter, _ tasks.None) {
	for {
		t.Select(
			self.Next.Case(func(value int) int { return value + 1 }),
			self.Reset.Case(func(none tasks.None) tasks.None { return none }),
			tasks.Terminate())
	}
}

func mallocs() uint64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.Mallocs
}

// measure times the calls, and calls report with each round's cost of one in nanoseconds, and its allocations.
func measure(t *tasks.Task, calls int, report func(cost float64, allocations uint64)) {
	c, err := tasks.Create(t, count, tasks.None{}, tasks.OnSBC(0))
	for range rounds {
		c.Reset.Call(t, tasks.None{})
		before, start, value := mallocs(), time.Now(), 0
		for i := 0; i < calls && err == nil; i++ {
			value, err = c.Next.Call(t, value)
		}
		cost, allocations := time.Since(start), mallocs()-before
		if value != calls {
			log.Fatal("the transactions lost count: ", err)
		}
		report(float64(cost)/float64(calls), allocations)
	}
}

func preemptive(t *tasks.Task) {
	measure(t, 2_000, func(cost float64, _ uint64) { fmt.Println(cost, "Go transaction between preemptive tasks") })
}

func main() {
	tasks.Run(func(t *tasks.Task) {
		measure(t, 10_000, func(cost float64, allocations uint64) {
			fmt.Println(cost, "Go transaction")
			fmt.Println(allocations, "Allocations in 10,000 Go transactions (count)")
		})
		if _, err := t.Go(preemptive, tasks.OnSBC(0), tasks.Preemptive()); err != nil {
			log.Fatal(err)
		}
	})
}
