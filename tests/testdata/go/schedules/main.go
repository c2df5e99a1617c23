// Schedules does what its argument names: it gets stuck in Go, shows its schedule, or floods its output.
package main

import (
	"bufio"
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/smp"
	"github.com/concurrent-c/backplane/tasks"
)

type none = tasks.None

var modes = map[string]func(*tasks.Task){
	"channel": channel, "await": await, "mutex": mutex, "elsewhere": elsewhere, "late": late, "show": show, "flood": flood,
}

func main() { tasks.Run(modes[os.Args[1]]) }

func bystander(t *tasks.Task, _ none) none {
	t.Sleep(time.Hour) // the bystander sleeps
	return none{}
}

func helper(*tasks.Task, none) none { return none{} }

func channel(t *tasks.Task) {
	smp.Must(tasks.Spawn(t, bystander, none{}, tasks.OnSBC(0), tasks.Priority(1)))
	smp.Must(tasks.Spawn(t, helper, none{}, tasks.OnSBC(0), tasks.Priority(-1)))
	<-make(chan int) // nobody sends
}

func await(t *tasks.Task) {
	var group sync.WaitGroup
	group.Add(1)
	t.Await(group.Wait) // nobody is done
}

var mu sync.Mutex

func lockIt(*tasks.Task, none) none {
	mu.Lock() // main has it
	return none{}
}

func mutex(t *tasks.Task) {
	mu.Lock()
	job := smp.Must(tasks.Spawn(t, lockIt, none{}, tasks.OnSBC(0), tasks.Preemptive()))
	job.Join(t) // main joins
}

func sendToNobody(*tasks.Task, none) none {
	make(chan int) <- 1 // nobody receives
	return none{}
}

func elsewhere(t *tasks.Task) { smp.Call(t, smp.Count()-1, sendToNobody, none{}) }

// late only looks stuck, for longer than it takes to find a deadlock.
func late(t *tasks.Task) {
	c := make(chan int)
	time.AfterFunc(300*time.Millisecond, func() { c <- 1 })
	<-c
	t.Await(func() {
		for range 500 {
			<-time.After(10 * time.Microsecond)
		}
	})
	fmt.Println("woke")
}

var total = smp.Must(smp.New[atomic.Int64]())

var garbage atomic.Pointer[[]byte]

// chatter prints what depends on every source of chance that a program has.
func chatter(t *tasks.Task, name int) none {
	var ticks atomic.Int64
	var stop atomic.Bool
	go func() {
		for !stop.Load() {
			ticks.Add(1)
		}
	}()
	defer stop.Store(true)
	for round := range 4 {
		for range 300 {
			total.Get().Add(1)
			garbage.Store(new(make([]byte, 500)))
		}
		time.Sleep(50 * time.Microsecond)
		t.Sleep(50 * time.Microsecond)
		for key := range map[int]none{1: {}, 2: {}, 3: {}, 4: {}} {
			fmt.Println(name, round, total.Get().Load(), ticks.Load(), key, rand.N(1000), time.Now().UnixNano())
			break
		}
	}
	return none{}
}

func show(t *tasks.Task) {
	var jobs []tasks.Job[none]
	for name := range 4 {
		options := []tasks.Option{tasks.OnSBC(name), tasks.Preemptive()}
		jobs = append(jobs, smp.Must(tasks.Spawn(t, chatter, name, options[:1+name/2]...)))
	}
	file := smp.Must(os.CreateTemp("", "lines"))
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); t.Yield() {
		fmt.Fprintln(file, lines.Text())
		fmt.Fprintln(os.Stderr, lines.Text(), time.Now().UnixNano())
	}
	runtime.GC()
	for _, job := range jobs {
		job.Join(t)
	}
	fmt.Println(len(smp.Must(os.ReadFile(file.Name()))), "bytes by", time.Now().UnixNano())
}

var (
	flooded = smp.Must(smp.New[atomic.Int64]())
	enough  = smp.Must(smp.New[atomic.Bool]())
)

func pour(*tasks.Task, none) none {
	for line := append(bytes.Repeat([]byte{'x'}, 1<<14-1), '\n'); !enough.Get().Load(); {
		os.Stdout.Write(line)
		flooded.Get().Add(int64(len(line)))
	}
	return none{}
}

// flood makes a file once its output is full, and then writes to the other stream while the flood goes on.
func flood(t *tasks.Task) {
	for sbc := range smp.Count() {
		smp.Must(tasks.Spawn(t, pour, none{}, tasks.OnSBC(sbc), tasks.Preemptive(), tasks.Priority(-1)))
	}
	for before := int64(0); before < abi.RingSize || before != flooded.Get().Load(); t.Sleep(50 * time.Millisecond) {
		before = flooded.Get().Load()
	}
	smp.Must(os.Create("full")).Close()
	fmt.Fprintln(os.Stderr, "enough")
	enough.Get().Store(true)
}
