package far

import (
	"testing"

	"github.com/concurrent-c/backplane/smp"
	"github.com/concurrent-c/backplane/tasks"
)

var first = func() int { return 40 }()

func where(*tasks.Task, tasks.None) int { return first + smp.ID() }

func TestCall(t *testing.T) {
	tasks.Run(func(task *tasks.Task) {
		if n, err := smp.Call(task, 1, where, tasks.None{}); n != 41 || err != nil {
			t.Error(n, err)
		}
	})
}
