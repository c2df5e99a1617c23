// Debugged is for the monitor and gdb. Its argument chooses a scene, and the tests find lines by the labels in their comments.
package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/concurrent-c/backplane/locks"
	"github.com/concurrent-c/backplane/smp"
	"github.com/concurrent-c/backplane/tasks"
)

var (
	rounds int // each SBC counts its own
	motto  = "open"
	flag   = smp.Must(smp.New[bool]())
	till   = smp.Must(smp.New[locks.Lock]())
)

func main() {
	scene := scenes(os.Args[1])     // @choose
	tasks.Run(func(t *tasks.Task) { // @run
		scene(t) // @scene
	}) // @ran
	fmt.Print("done") // @done
}

func scenes(name string) func(*tasks.Task) {
	return map[string]func(*tasks.Task){
		"workers": workers, "values": values, "server": server, "goroutine": goroutine, "wait": wait, "fault": fault, "deadlock": deadlock,
		"preempted": preempted, "race": race,
	}[name]
}

// Four workers run the same code, two on each of the first and the last SBC.
func workers(t *tasks.Task) {
	var jobs []tasks.Job[int]
	for id := range 4 {
		jobs = append(jobs, smp.Must(tasks.Spawn(t, worker, id, tasks.OnSBC(id%2*(smp.Count()-1)))))
	}
	for _, job := range jobs {
		job.Join(t) // @join
	}
}

func worker(t *tasks.Task, id int) int {
	total := 100 * id // @begin
	for round := range 3 {
		t.Yield()                    // @yield
		total += depth(200 << round) // @deep
		rounds += 1 + id%2           // @count
	}
	return total // @end
}

// depth makes the stack grow, and so move.
func depth(n int) int { // @depth
	if n == 0 { // @test
		return 0 // @bottom
	}
	return depth(n-1) + 1 // @recurse
}

type point struct {
	x    int8
	y    float64
	name string
}

type shape interface{ area() int }

type square struct{ side, unused int }

func (s square) area() int { // @area
	return s.side * s.side
}

var kept *int

func several(n int, _ [2]int16) (p point, row [3]int32, half float32, err error) {
	return point{-3, 2.5, "here"}, [3]int32{1, 2, int32(n)}, 0.5, nil // @several
}

func survive() (err error) {
	defer func() { err = errors.New(fmt.Sprint(recover())) }()
	crash(nil) // @survive
	return nil
}

func crash(p *point) int8 {
	return p.x // @crash
}

func values(*tasks.Task) {
	escapes := 7
	kept = &escapes
	var s shape = square{side: 3}
	p, _, _, _ := several(9, [2]int16{})        // @values
	escapes += s.area()                         // @method
	motto = p.name                              // @motto
	survive()                                   // @recover
	for v := range slices.Values([]int{4, 5}) { // @range
		escapes += v // @body
	}
	rounds = escapes // @last
}

type doubler struct{ Twice tasks.Trans[int, int] }

func serve(t *tasks.Task, self doubler, _ tasks.None) {
	self.Twice.Accept(t, func(n int) int { // @accept
		return 2 * n // @reply
	})
} // @served

func server(t *tasks.Task) {
	d := smp.Must(tasks.Create(t, serve, tasks.None{}, tasks.OnSBC(smp.Count()-1)))
	n, _ := d.Twice.Call(t, 21) // @call
	rounds = n                  // @called
}

func goroutine(t *tasks.Task) {
	answer := make(chan int)
	go func() {
		n := 5                       // @go
		time.Sleep(time.Millisecond) // @nap
		answer <- n + depth(300)     // @answer
	}()
	t.Await(func() { rounds = <-answer })
}

func raise(t *tasks.Task) {
	t.Sleep(20 * time.Millisecond)
	*flag.Get() = true
}

func wait(t *tasks.Task) {
	raised := flag.Get()
	t.Go(raise, tasks.OnSBC(smp.Count()-1))
	for !*raised { // @spin
	}
	rounds++ // @raised
}

func fault(*tasks.Task) {
	label := "before"
	crash(nil) // @fault
	motto = label
}

func deadlock(t *tasks.Task) {
	till.Get().Get(t)
	t.Go(func(t *tasks.Task) { till.Get().Get(t) }, tasks.Priority(1)) // @blocked
	t.Wait()
}

var (
	spins int
	seen  bool
	wake  = make(chan bool)
)

// A task of high priority looks at two that it has preempted: one in a loop without calls, and one as it enters a function.
func preempted(t *tasks.Task) {
	t.Self().SetPriority(t, 3)
	here := []tasks.Option{tasks.Preemptive(), tasks.OnSBC(0)}
	t.Go(spinner, here...)
	for spins == 0 {
		t.Sleep(time.Millisecond)
	}
	t.Go(watcher, append(here, tasks.Priority(2))...)
	t.Go(waker, append(here, tasks.Priority(1))...)
}

func spinner(*tasks.Task) {
	limit := 77
	spin(limit) // @spinner
}

func spin(limit int) {
	for mark := limit; !seen; spins++ {
		_ = mark
	}
}

func waker(t *tasks.Task) {
	t.Sleep(time.Millisecond)
	close(wake)
	for !seen {
		depth(1)
	}
}

func watcher(*tasks.Task) {
	<-wake
	seen = true // @watcher
}

var order = smp.Must(smp.New[[2]int]())

// Preemptive tasks on two SBCs race for a sum, whose value tells one schedule from another.
func race(t *tasks.Task) {
	began := time.Now()
	var jobs []tasks.Job[int]
	for id := range 4 {
		jobs = append(jobs, smp.Must(tasks.Spawn(t, racer, id, tasks.Preemptive(), tasks.OnSBC(id%2))))
	}
	for _, job := range jobs {
		job.Join(t)
	}
	fmt.Println(*order.Get(), time.Since(began))
}

func racer(t *tasks.Task, id int) int {
	sum := order.Get()
	for round := range 6 {
		n := depth(150 + id) // @racing
		sum[0] = sum[0]*31 + n
		if round%2 == 1 {
			t.Yield()
		}
	}
	sum[1] = sum[1]*10 + id // @raced
	return 0
}
