// Stuck ends badly, in the way that its argument names.
package main

import (
	"os"
	"time"

	"github.com/concurrent-c/backplane/locks"
	"github.com/concurrent-c/backplane/smp"
	"github.com/concurrent-c/backplane/tasks"
)

type order struct {
	Item  string
	Count int
}

type shop struct {
	Open  tasks.Trans[int, int]
	Order tasks.Trans[order, bool]
	Pay   tasks.Trans[[2]int32, bool]
}

var (
	till   = smp.Must(smp.New[locks.Lock]())
	visits int
	motto  = "open late"
	prices = []int{3, 5}
	hoard  [][]byte
)

func keeper(t *tasks.Task, _ shop, _ tasks.None) {
	visits += 7
	till.Get().Get(t) // keeper waits
}

func deadlock(t *tasks.Task) {
	till.Get().Get(t)
	s := smp.Must(tasks.Create(t, keeper, tasks.None{}, tasks.OnSBC(smp.Count()-1)))
	s.Pay.Send(t, [2]int32{4, 2})
	s.Order.Call(t, order{"tea", 3}) // main waits
}

func recurse(frame [32]int) int { return recurse(frame) + 1 } // small frames take long to fill the stack

func fail(how string) {
	switch how {
	case "panic":
		panic("sold out") // it panics
	case "nil":
		var o *order
		visits = o.Count // it reads nothing
	case "recurse":
		recurse([32]int{})
	case "hoard":
		for {
			hoard = append(hoard, make([]byte, 8<<20))
		}
	case "spin":
		for visits >= 0 {
			visits++ // it spins
		}
	case "sleep":
		time.Sleep(time.Hour) // it sleeps
	}
}

func worker(_ *tasks.Task, how string) int {
	fail(how)
	return len(motto) + len(prices)
}

func main() {
	switch how := os.Args[1]; {
	case how == "deadlock":
		tasks.Run(deadlock)
	case how == "master":
		tasks.Run(panicsInMaster)
	case len(os.Args) > 2:
		fail(how)
	default:
		tasks.Run(func(t *tasks.Task) { smp.Call(t, smp.Count()-1, worker, how) })
	}
}

func panicsInMaster(t *tasks.Task) {
	t.Master(func() error {
		smp.Must(tasks.Create(t, func(t *tasks.Task, self shop, _ tasks.None) {
			self.Open.Accept(t, func(n int) int { return n })
		}, tasks.None{}))
		fail("panic")
		return nil
	})
}
