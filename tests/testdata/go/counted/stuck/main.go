// backplane: status 121
// backplane: sbcs 3
// backplane: machines 1,2

// The comments give the counts after one boot.
package main

import (
	"example.com/user/counted/stuck/work"

	"github.com/concurrent-c/backplane/locks"
	"github.com/concurrent-c/backplane/smp"
	"github.com/concurrent-c/backplane/tasks"
)

var never = smp.Must(smp.New[locks.Event]())

func square(t *tasks.Task, n int) int { // =10
	return work.Square(n) // =10
}

func main() { // =1
	tasks.Run(func(t *tasks.Task) { // =1
		for n := range 10 { // =1
			smp.Call(t, n%smp.Count(), square, n) // =10
		}
		never.Get().Wait(t, 0) // =1
		println("not stuck")   // =0
	})
}
