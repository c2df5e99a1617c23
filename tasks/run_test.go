package tasks_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/tasks"
)

func TestRunPanicsHoweverDeepInATask(t *testing.T) {
	var descend func(depth int)
	descend = func(depth int) {
		if depth == 0 {
			tasks.Run(func(*tasks.Task) {})
			return
		}
		descend(depth - 1)
	}
	tasks.Run(func(*tasks.Task) {
		for _, depth := range []int{0, 60, 1000} {
			func() {
				defer func() { equal(t, strings.Contains(fmt.Sprint(recover()), "called from a task"), true) }()
				descend(depth)
			}()
		}
	})
}

func TestRunFromATasksGoroutineWaitsItsTurn(t *testing.T) {
	var order []string
	calling, done := make(chan struct{}), make(chan struct{})
	tasks.Run(func(m *tasks.Task) {
		go func() {
			defer close(done)
			close(calling)
			tasks.Run(func(*tasks.Task) { order = append(order, "second") })
		}()
		m.Await(func() { <-calling })
		order = append(order, "first")
	})
	<-done
	equal(t, order, []string{"first", "second"})
}
