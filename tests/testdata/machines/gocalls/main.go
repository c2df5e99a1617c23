// Gocalls makes every kind of call to the last machine. With an argument it deadlocks or panics there.
package main

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/smp"
	"github.com/concurrent-c/backplane/tasks"
)

type Server struct {
	tasks.Process
	Repeat tasks.Trans[string, []string]
	Add    tasks.Trans[int, tasks.None]
	Total  tasks.Trans[tasks.None, int]
	Relay  tasks.Trans[tasks.Trans[tasks.None, int], int]
	Never  tasks.Trans[tasks.None, tasks.None]
	Share  tasks.Trans[shared, tasks.None]
}

type shared struct{ Counter smp.Global[int] }

func serve(t *tasks.Task, self Server, name string) {
	defer fmt.Println(name, "unwinds")
	total := 0
	for {
		t.Select(
			self.Repeat.Case(func(word string) []string { return []string{name, strings.Repeat(word, 1<<20)} }),
			self.Add.Case(func(n int) (none tasks.None) { total += n; return }),
			self.Total.Case(func(tasks.None) int { return total }),
			self.Relay.Case(func(to tasks.Trans[tasks.None, int]) int { return must(to.Call(t, tasks.None{})) }),
			tasks.Terminate(),
		)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func where(_ *tasks.Task, prefix string) string { return fmt.Sprint(prefix, smp.Count()-1-smp.ID()) }

func nap(t *tasks.Task, d time.Duration) string {
	t.Sleep(d)
	return "rested"
}

func calls(t *tasks.Task) {
	last := tasks.OnSBC(-1)
	fmt.Println(must(smp.Call(t, -1, where, "from the last: ")))
	far := must(tasks.Create(t, serve, "far", last))
	near := must(tasks.Create(t, serve, "near", tasks.OnSBC(0)))
	words := must(far.Repeat.Call(t, "ab"))
	fmt.Println(words[0], len(words[1]), far.SBC(t) == smp.Count()-1)
	for n := range 1001 {
		far.Add.Send(t, n)
	}
	near.Add.Send(t, 7)
	fmt.Println(must(far.Total.Call(t, tasks.None{})), must(far.Relay.Call(t, near.Total)))
	_, err := far.Never.CallWithin(t, time.Millisecond, tasks.None{})
	fmt.Println(err)
	_, err = far.Share.Call(t, shared{})
	fmt.Println(errors.Is(err, tasks.ErrPointer), err)

	caller := must(t.Go(func(t *tasks.Task) { smp.Call(t, -1, nap, 50*time.Millisecond) }))
	t.Sleep(5 * time.Millisecond)
	caller.Abort(t)
	near.Abort(t)
}

func main() {
	fmt.Println("main runs once")
	if len(os.Args) > 1 {
		tasks.Run(func(t *tasks.Task) {
			if os.Args[1] == "panic" {
				smp.Call(t, -1, func(*tasks.Task, int) int { panic("far away") }, 0)
			}
			must(tasks.Create(t, serve, "far", tasks.OnSBC(-1))).Never.Call(t, tasks.None{})
		})
	}
	tasks.Run(calls)
	tasks.Run(func(t *tasks.Task) { fmt.Println(must(smp.Call(t, -1, nap, 0))) })
}
