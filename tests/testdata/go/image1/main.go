// This is the source of image.gz, so its lines must not move. See README.md.
package main

import (
	"bufio"
	"fmt"
	"os"
	"time"

	"github.com/concurrent-c/backplane/locks"
	"github.com/concurrent-c/backplane/smp"
	"github.com/concurrent-c/backplane/tasks"
)

type shop struct {
	Order tasks.Trans[string, int]
	Pay   tasks.Trans[int, bool]
}

var till = smp.Must(smp.New[locks.Lock]())

func keeper(t *tasks.Task, _ shop, _ tasks.None) {
	till.Get().Get(t)
	till.Get().Release(t)
}

func deadlock(t *tasks.Task) {
	till.Get().Get(t)
	s := smp.Must(tasks.Create(t, keeper, tasks.None{}, tasks.OnSBC(-1), tasks.Priority(-3)))
	s.Pay.Send(t, 42)
	s.Order.Call(t, "tea")
}

func divide(_ *tasks.Task, n int) int {
	return 1 / n
}

func useFiles(t *tasks.Task, name string) string {
	t.Sleep(time.Millisecond)
	time.Sleep(time.Millisecond)
	text := smp.Must(os.ReadFile(name))
	scratch := os.TempDir() + "/copy"
	os.WriteFile(scratch, append(text, '!'), 0o666)
	os.WriteFile("out.txt", smp.Must(os.ReadFile(scratch)), 0o666)
	_, missing := os.Stat("missing")
	return fmt.Sprintln(len(smp.Must(os.ReadDir("."))), smp.Must(os.Stat(name)).Size(), missing)
}

func work(t *tasks.Task) {
	line, _ := bufio.NewReader(os.Stdin).ReadString('\n')
	fmt.Print(os.Args[1:], " ", os.Getenv("NAME"), " ", line)
	job := smp.Must(tasks.Spawn(t, useFiles, "in.txt", tasks.OnSBC(-1), tasks.Preemptive()))
	fmt.Print(smp.Must(job.Join(t)))
	fmt.Fprintln(os.Stderr, smp.Count(), "SBCs")
}

func main() {
	switch os.Args[len(os.Args)-1] {
	case "deadlock":
		tasks.Run(deadlock)
	case "channel":
		tasks.Run(func(*tasks.Task) { <-make(chan int) })
	case "panic":
		tasks.Run(func(t *tasks.Task) { smp.Call(t, smp.Count()-1, divide, 0) })
	case "work":
		tasks.Run(work)
		os.Exit(7)
	}
}
