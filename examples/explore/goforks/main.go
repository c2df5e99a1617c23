// Goforks can deadlock: two philosophers take the same two forks in opposite orders.
//
//	backplane test --explore 100 examples/explore/goforks
package main

import (
	"fmt"

	"github.com/concurrent-c/backplane/locks"
	"github.com/concurrent-c/backplane/smp"
	"github.com/concurrent-c/backplane/tasks"
)

var forks = smp.Must(smp.New[[2]locks.Lock]())

func dine(t *tasks.Task, seat int) tasks.None {
	first, second := &forks.Get()[seat], &forks.Get()[1-seat] // the mistake: both should begin with the same one
	for range 200 {
		first.Get(t)
		second.Get(t)
		second.Release(t)
		first.Release(t)
	}
	return tasks.None{}
}

func main() {
	tasks.Run(func(t *tasks.Task) {
		for seat := range 2 {
			smp.Must(tasks.Spawn(t, dine, seat, tasks.OnSBC(seat)))
		}
	})
	fmt.Println("both have eaten")
}
