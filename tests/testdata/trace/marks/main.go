// Marks leaves a mark, some output and two waits in a trace.
package main

import (
	"fmt"
	"time"

	"github.com/concurrent-c/backplane/tasks"
)

func main() {
	tasks.Run(func(t *tasks.Task) {
		for i := range 2 {
			t.Mark("round %d", i)
			t.Sleep(time.Millisecond) // first
			t.Sleep(time.Millisecond) // second
		}
		fmt.Println("done")
	})
}
