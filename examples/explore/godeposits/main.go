// Godeposits can lose an update: two tellers each read the balance, and then write it.
//
//	backplane test --explore 100 examples/explore/godeposits
package main

import (
	"fmt"
	"sync/atomic"

	"github.com/concurrent-c/backplane/smp"
	"github.com/concurrent-c/backplane/tasks"
)

var account = smp.Must(smp.New[atomic.Int64]())

func teller(_ *tasks.Task, deposits int) tasks.None {
	balance := account.Get()
	for range deposits {
		balance.Store(balance.Load() + 1) // the mistake: this should be balance.Add(1)
	}
	return tasks.None{}
}

func main() {
	tasks.Run(func(t *tasks.Task) {
		for sbc := range 2 {
			smp.Must(tasks.Spawn(t, teller, 1000, tasks.OnSBC(sbc), tasks.Preemptive()))
		}
	})
	fmt.Println("the balance is", account.Get().Load())
}
