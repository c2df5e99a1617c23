// Golatency times how late a Go task of high priority runs, while one preemptive task of
// its SBC spins without calls and another keeps the collector busy.
package main

import (
	"fmt"
	"log"
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"github.com/concurrent-c/backplane/tasks"
)

// As in latency.cc, but for more samples, so that they span many collections.
const (
	samples = 2000
	period  = 300 * time.Microsecond
)

type none = tasks.None

var stop atomic.Bool

func spin(*tasks.Task, none) none {
	for !stop.Load() {
	}
	return none{}
}

type node struct {
	next *node
	_    [15]*int
}

// churn keeps about 2 MB alive, and replaces it all the time.
func churn(*tasks.Task, none) none {
	var lists [160]*node
	for i := 0; !stop.Load(); i++ {
		var list *node
		for range 100 {
			list = &node{next: list}
		}
		lists[i%len(lists)] = list
	}
	runtime.KeepAlive(&lists)
	return none{}
}

func collections() uint32 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.NumGC
}

func sample(cause string, sleep func(time.Duration)) {
	late, before := make([]time.Duration, 0, 10*samples), collections()
	for len(late) < samples || len(late)%100 != 0 || collections() < before+3 {
		if len(late) == cap(late) {
			log.Fatal("the collector does not run")
		}
		due := time.Now().Add(period)
		sleep(period)
		late = append(late, time.Since(due))
	}
	if slices.Sort(late); late[0] < 0 {
		log.Fatal("a sleep has ended early")
	}
	fmt.Printf("%d Wake-up of a Go task by %s, median\n", late[len(late)/2], cause)
	fmt.Printf("%d Wake-up of a Go task by %s, 99th percentile\n", late[len(late)*99/100], cause)
}

func high(t *tasks.Task, _ none) none {
	sample("a timer", t.Sleep)
	sample("time.Sleep", time.Sleep)
	stop.Store(true)
	return none{}
}

func main() {
	tasks.Run(func(t *tasks.Task) {
		for priority, f := range []func(*tasks.Task, none) none{spin, churn, high} {
			if _, err := tasks.Spawn(t, f, none{}, tasks.Preemptive(), tasks.OnSBC(0), tasks.Priority(priority/2)); err != nil {
				log.Fatal(err)
			}
		}
	})
}
