package tasks_test

import (
	"errors"
	"testing"

	"github.com/concurrent-c/backplane/tasks"
)

type answerer struct {
	tasks.Process
	Ask tasks.Trans[tasks.None, int]
}

func answerSeven(t *tasks.Task, self answerer, _ tasks.None) {
	t.Activated()
	for {
		t.Select(self.Ask.Case(func(tasks.None) int { return 7 }), tasks.Terminate())
	}
}

func TestATaskOutlivesTheBlockThatMadeItForAnOuterMaster(test *testing.T) {
	tasks.Run(func(t *tasks.Task) {
		var outer, library answerer
		var left tasks.Master
		t.Master(func() error {
			master := t.InnermostMaster()
			t.Master(func() error {
				left = t.InnermostMaster()
				outer, _ = tasks.Create(t, answerSeven, tasks.None{}, tasks.DependentOf(master))
				library, _ = tasks.Create(t, answerSeven, tasks.None{}, tasks.DependentOf(tasks.Master{}))
				return nil
			})
			if got, err := outer.Ask.Call(t, tasks.None{}); got != 7 || err != nil {
				test.Errorf("after the inner master: %d, %v", got, err)
			}
			if _, err := tasks.Create(t, answerSeven, tasks.None{}, tasks.DependentOf(left)); !errors.Is(err, tasks.ErrNoMaster) {
				test.Errorf("for a master that has ended: %v", err)
			}
			if _, err := tasks.Create(t, func(*tasks.Task, answerer, tasks.None) {}, tasks.None{}, tasks.DependentOf(master)); !errors.Is(err, tasks.ErrActivation) {
				test.Errorf("for a task that is never activated: %v", err)
			}
			return nil
		})
		if outer.Callable(t) || !library.Callable(t) || t.InnermostMaster() != (tasks.Master{}) {
			test.Errorf("after the outer master, its task is callable: %v, and the library's: %v", outer.Callable(t), library.Callable(t))
		}
	})
}
