package tasks_test

import (
	"errors"
	"fmt"
	"io"
	"testing"
	"time"

	"github.com/concurrent-c/backplane/tasks"
)

// A lift has a family of entries, one for each floor.
type lift struct {
	tasks.Process
	Ride [3]tasks.Trans[int, string]
}

var errJammed = errors.New("jammed")

// runLift is jammed by a negative rider, which the next one is told.
func runLift(t *tasks.Task, self lift, broken bool) {
	if broken {
		return
	}
	t.Activated()
	var last error
	for {
		cases := []tasks.Case{tasks.Terminate()}
		for floor, ride := range self.Ride {
			cases = append(cases, ride.Try(func(rider int) (string, error) {
				if rider < 0 {
					return "", fmt.Errorf("floor %d: %w", floor, errJammed)
				}
				return fmt.Sprint(rider, " to ", floor, " after ", last), nil
			}))
		}
		last = t.Select(cases...)
	}
}

func newLift(t *tasks.Task, sbc int, broken bool) lift {
	return must(tasks.Create(t, runLift, broken, tasks.Dormant(), tasks.OnSBC(sbc)))
}

func until(t *tasks.Task, condition func() bool) {
	for !condition() {
		t.Sleep(100 * time.Microsecond)
	}
}

func ExampleTask_Master() {
	type Doubler struct {
		tasks.Process
		Double tasks.Trans[int, int]
	}
	body := func(t *tasks.Task, self Doubler, limit int) {
		t.Activated()
		for {
			t.Select(tasks.Terminate(), self.Double.Try(func(n int) (int, error) {
				if n > limit {
					return 0, errors.New("too large")
				}
				return 2 * n, nil
			}))
		}
	}
	tasks.Run(func(t *tasks.Task) {
		var d Doubler
		err := t.Master(func() (err error) {
			if d, err = tasks.Create(t, body, 100, tasks.Dormant()); err != nil {
				return err
			}
			if err := t.Activate(); err != nil {
				return err
			}
			fmt.Println(d.Double.Call(t, 21))
			_, err = d.Double.Call(t, 1000)
			return err
		})
		fmt.Println(err, d.State(t))
	})
	// Output:
	// 42 <nil>
	// too large gone
}

func TestMastersNest(t *testing.T) {
	tasks.Run(func(m *tasks.Task) {
		var outer, inner, dormant lift
		err := m.Master(func() error {
			outer = newLift(m, 1, false)
			equal(t, m.Master(func() error {
				inner = newLift(m, 2, false)
				err := m.Activate()
				dormant = newLift(m, 3, true)
				return err
			}), nil)
			equal(t, []tasks.State{outer.State(m), inner.State(m), dormant.State(m)}, []tasks.State{tasks.Active, tasks.Gone, tasks.Gone})
			_, err := outer.Ride[0].CallWithin(m, 0, 1) // it is still dormant
			fails(t, err, tasks.ErrTimeout)
			equal(t, m.Activate(), nil)
			equal(t, must(outer.Ride[2].Call(m, 1)), "1 to 2 after <nil>")
			return io.EOF
		})
		equal(t, err, io.EOF)
		equal(t, outer.Callable(m), false)
	})
}

func TestAFailedActivationReachesTheCreator(t *testing.T) {
	tasks.Run(func(m *tasks.Task) {
		m.Master(func() error {
			_, err := tasks.Create(m, runLift, false, tasks.Dormant(), tasks.Priority(999))
			fails(t, err, tasks.ErrPriority)
			plain := must(tasks.Create(m, runLift, false))
			must(plain.Ride[0].Call(m, 1))

			good, bad := newLift(m, 1, false), newLift(m, 2, true)
			fails(t, m.Activate(), tasks.ErrActivation)
			equal(t, []bool{good.Callable(m), bad.Callable(m)}, []bool{true, false})
			return nil
		})
	})
}

func TestAFailureInAnAcceptReachesBothSides(t *testing.T) {
	tasks.Run(func(m *tasks.Task) {
		l := newLift(m, 1, false)
		equal(t, m.Activate(), nil)
		_, err := l.Ride[1].Call(m, -1)
		fails(t, err, errJammed, "floor 1: jammed")
		fails(t, err, tasks.ErrRaised)
		equal(t, errors.Is(err, tasks.ErrGone), false)
		equal(t, must(l.Ride[0].Call(m, 5)), "5 to 0 after floor 1: jammed")
		equal(t, l.Ride[2].Send(m, -1), nil)
		equal(t, must(l.Ride[0].CallWithin(m, time.Hour, 6)), "6 to 0 after floor 2: jammed")
	})
}

func TestTheCallersOfACompletedTask(t *testing.T) {
	tasks.Run(func(m *tasks.Task) {
		l := must(tasks.Create(m, func(t *tasks.Task, self lift, _ none) {
			must(t.Go(func(t *tasks.Task) { t.Sleep(time.Hour) }))
			t.Activated()
			until(t, func() bool { return self.Ride[1].Count(t) == 1 && self.Ride[0].Count(t) == 0 })
		}, none{}, tasks.Dormant(), tasks.OnSBC(1)))
		equal(t, m.Activate(), nil)
		for range 2 { // one call is queued when it completes, and one comes later
			_, err := l.Ride[1].Call(m, 1)
			fails(t, err, tasks.ErrGone)
		}
		equal(t, l.Callable(m), false)
		equal(t, l.State(m), tasks.Completed)
		l.Abort(m)
	})
}

func TestAbortUnwindsThroughMasters(t *testing.T) {
	tasks.Run(func(m *tasks.Task) {
		var victim lift
		m.Master(func() error {
			victim = must(tasks.Create(m, func(t *tasks.Task, self lift, _ none) {
				t.Master(func() error {
					newLift(t, 2, false)
					return t.Master(func() error {
						must(t.Go(func(t *tasks.Task) { t.Sleep(time.Hour) }))
						t.Activated()
						return nil
					})
				})
			}, none{}, tasks.Dormant(), tasks.OnSBC(1)))
			equal(t, m.Activate(), nil)
			victim.Abort(m)
			equal(t, victim.Callable(m), false)
			return nil
		})
		equal(t, victim.State(m), tasks.Gone)
	})
}

func TestARecoveredPanicWaitsForTheDependents(t *testing.T) {
	tasks.Run(func(m *tasks.Task) {
		var server lift
		worked := false
		defer func() {
			equal(t, recover(), any(errJammed))
			equal(t, worked, true)
			equal(t, server.State(m), tasks.Gone)
		}()
		m.Master(func() error {
			server = must(tasks.Create(m, runLift, false, tasks.OnSBC(1)))
			must(m.Go(func(w *tasks.Task) { w.Yield(); worked = true }, tasks.Priority(-1)))
			panic(errJammed)
		})
	})
}

func TestAnAbortDoesNotSwallowAMastersPanic(t *testing.T) {
	var value any
	tasks.Run(func(m *tasks.Task) {
		must(m.Go(func(p *tasks.Task) {
			defer func() { value = recover() }()
			p.Master(func() error {
				self := p.Self()
				must(p.Go(func(d *tasks.Task) { self.Abort(d) }, tasks.Priority(-1)))
				panic(errJammed)
			})
		}))
	})
	equal(t, value, any(errJammed))
}
