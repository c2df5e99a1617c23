// Stress keeps preemptive tasks, ordinary tasks and goroutines busy with all that Go's runtime
// does, on every SBC, for the seconds that its argument gives. Each checks its own results.
package main

import (
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/concurrent-c/backplane/locks"
	"github.com/concurrent-c/backplane/smp"
	"github.com/concurrent-c/backplane/tasks"
)

type none = tasks.None

type shared struct {
	stop        atomic.Bool
	lock        locks.Lock
	sum, rounds int
}

var global = smp.Must(smp.New[shared]())

func check(ok bool, what string) {
	if !ok {
		panic("wrong: " + what)
	}
}

var (
	mu     sync.Mutex
	counts = map[int]int{}
	total  int
	logger = log.New(struct{ io.Writer }{io.Discard}, "", log.LstdFlags)
)

func deep(n int) int {
	var pad [20]int
	if pad[n%20] = n; n == 0 {
		return 0
	}
	return deep(n-1) + pad[n%20]
}

// chores need no task.
var chores = []func(n int){
	func(n int) {
		sum := 0.0
		for i := range 20 * n {
			sum += math.Sqrt(float64(i * i))
		}
		check(sum == float64(20*n*(20*n-1)/2), "floating point")
	},
	func(n int) { check(deep(n) == n*(n+1)/2, "a deep stack") },
	func(n int) {
		mu.Lock()
		defer mu.Unlock()
		counts[n%50]++
		total++
		sum := 0
		for _, count := range counts {
			sum += count
		}
		check(sum == total, "a map under a mutex")
	},
	func(n int) {
		var back []string
		text := smp.Must(json.Marshal([]string{strconv.Itoa(n), string(make([]byte, n))}))
		check(json.Unmarshal(text, &back) == nil && back[0] == fmt.Sprint(n) && len(back[1]) == n, "JSON")
	},
	func(n int) {
		defer func() { check(recover() != nil, "a nil pointer") }()
		var p *int
		*p = n
	},
	func(n int) {
		c := make(chan []int)
		go func() { c <- rand.Perm(n) }()
		check(slices.Sorted(slices.Values(<-c))[n-1] == n-1, "a channel")
	},
	func(n int) {
		next, stop := iter.Pull(slices.Values(make([]*int, n)))
		defer stop()
		for _, more := next(); more; _, more = next() {
			n--
		}
		check(n == 0, "a coroutine")
	},
	func(n int) { logger.Print(len(make([]byte, 300*n))) },
	func(n int) { time.Sleep(time.Duration(n) * time.Microsecond) },
	func(int) { runtime.Gosched() },
	func(n int) {
		if n < 10 {
			runtime.GC()
		}
	},
}

func chore() { chores[rand.N(len(chores))](1 + rand.N(500)) }

type doubler struct{ Double tasks.Trans[string, string] }

func double(t *tasks.Task, self doubler, _ none) {
	for {
		t.Select(self.Double.Case(func(s string) string { chore(); return s + s }), tasks.Terminate())
	}
}

func victim(t *tasks.Task, _ none) none {
	for {
		chore()
		t.Sleep(time.Microsecond)
	}
}

func work(t *tasks.Task, server doubler) (rounds int) {
	for g := global.Get(); rounds == 0 || !g.stop.Load(); rounds++ {
		chore()
		switch rand.N(5) {
		case 0:
			check(smp.Must(server.Double.Call(t, "ab")) == "abab", "a transaction")
		case 1:
			t.Await(chore)
		case 2:
			job := smp.Must(tasks.Spawn(t, victim, none{}))
			t.Sleep(200 * time.Microsecond)
			job.Abort(t)
			_, err := job.Join(t)
			check(err != nil, "an abort")
		default:
			t.Sleep(time.Duration(rand.N(3000)) * time.Microsecond)
		}
		g.lock.Get(t)
		g.sum++
		g.lock.Release(t)
	}
	return rounds
}

func main() {
	tasks.Run(func(t *tasks.Task) {
		var jobs []tasks.Job[int]
		for i := range 4 * smp.Count() {
			options := []tasks.Option{tasks.OnSBC(i / 4), tasks.Priority(i % 2), tasks.Preemptive()}
			if i%4 == 0 {
				options = options[:2]
			}
			server := smp.Must(tasks.Create(t, double, none{}, tasks.Preemptive()))
			jobs = append(jobs, smp.Must(tasks.Spawn(t, work, server, options...)))
		}
		t.Sleep(time.Duration(smp.Must(strconv.ParseFloat(os.Args[1], 64)) * float64(time.Second)))
		g := global.Get()
		g.stop.Store(true)
		for _, job := range jobs {
			g.rounds += smp.Must(job.Join(t))
		}
		check(g.sum == g.rounds, "a lock")
		fmt.Println(g.rounds, "rounds")
	})
}
