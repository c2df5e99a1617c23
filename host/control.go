package host

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// A StopReason says why a machine has stopped.
type StopReason string

// The reasons.
const (
	Requested    StopReason = "stopped"    // by Machine.Stop or Options.Stopped
	AtBreakpoint StopReason = "breakpoint" // a process has reached one
	AtWatchpoint StopReason = "watchpoint" // a process has written watched memory
	Stepped      StopReason = "stepped"    // a process has made its step, or has finished
	AtDeadlock   StopReason = "deadlock"   // no process can go on, unless one is killed
)

// A Stop says why and where a machine has stopped. All that the program printed before it has been delivered.
type Stop struct {
	Reason     StopReason
	PID        int   // of the process that is at a breakpoint, has written or has stepped
	At         Frame // where that process is, or the line of its write
	Breakpoint int   // as Break, BreakIf or Watch returned it

	// At a watchpoint: the variable, member or element that was written, and its values as the monitor's
	// print shows them. If one store has written several, each of these lists them with commas.
	Written, Old, New string

	Returned string // after Finish: the function's value as print shows it, if it has one and that can be had
}

// control calls f, with m.mu held, if the machine is under control and has not ended.
func (m *Machine) control(what string, f func() error) error {
	if m.target == nil {
		return unsupported(what, m.uncontrolled)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return ErrClosed
	}
	if ending, over := m.over(); over {
		return control.EndedBy(ending)
	}
	return f()
}

// Stop stops every SBC and the clock. It does nothing to a machine that is stopped already.
func (m *Machine) Stop() error {
	return m.control("Stop", func() error {
		m.target.Stop()
		if ending, over := m.over(); over {
			return control.EndedBy(ending)
		}
		return nil
	})
}

// Continue lets a stopped machine go on, and returns at once.
func (m *Machine) Continue() error {
	return m.control("Continue", func() error { return m.target.Continue() })
}

// Break sets a breakpoint for every process at FILE:LINE, a function or a process type, and returns
// its number. To set one before the program can pass it, boot with Options.Stopped.
func (m *Machine) Break(place string) (number int, err error) {
	return m.plant("Break", (*control.Target).BreakIf, place, "")
}

// BreakIf is Break for a breakpoint that stops only a process for which a condition holds, such as
// "n > 3 && $pid == 2". If that cannot be evaluated the machine stops, and WaitForStop gives the reason as its error.
func (m *Machine) BreakIf(place, condition string) (number int, err error) {
	return m.plant("BreakIf", (*control.Target).BreakIf, place, condition)
}

// Watch sets a watchpoint on the memory that an expression, as for [Machine.Get], names now, and returns its number.
// The machine stops after each write to that memory for which the condition holds. That may be empty, and may
// name the values as in "$new < $old".
func (m *Machine) Watch(expression, condition string) (number int, err error) {
	return m.plant("Watch", (*control.Target).Watch, expression, condition)
}

// plant takes m.mu.
func (m *Machine) plant(what string, set func(*control.Target, string, string) (control.Breakpoint, error), spec, condition string) (number int, err error) {
	err = m.control(what, func() error {
		b, err := set(m.target, strings.TrimSpace(spec), condition)
		number = b.ID
		return err
	})
	return number, err
}

// DeleteBreak deletes the breakpoint or watchpoint of a number.
func (m *Machine) DeleteBreak(number int) error {
	return m.control("DeleteBreak", func() error { return m.target.Delete(number) })
}

// WaitForStop waits until the machine is stopped, and says why it is. If the program
// ends instead, the error is [ErrEnded]. If ctx is done first, the machine runs on.
func (m *Machine) WaitForStop(ctx context.Context) (Stop, error) {
	if m.target == nil {
		return Stop{}, unsupported("WaitForStop", m.uncontrolled)
	}
	event, err := m.target.Wait(ctx)
	if err != nil {
		return Stop{}, err
	}
	return m.describe(event)
}

// Step takes a process of a stopped machine to its next source line, passing over library calls.
// The others run only while it has to wait for them. If ctx is done first, the machine
// is stopped where it is, and the error is the context's.
func (m *Machine) Step(ctx context.Context, pid int) (Stop, error) {
	return m.step(ctx, "Step", (*control.Target).Step, pid)
}

// Next is Step, but passes over the calls of the program's own functions too.
func (m *Machine) Next(ctx context.Context, pid int) (Stop, error) {
	return m.step(ctx, "Next", (*control.Target).Next, pid)
}

// Finish lets a stopped machine run until a process returns from the function that it is in. Otherwise it is like Step.
func (m *Machine) Finish(ctx context.Context, pid int) (Stop, error) {
	return m.step(ctx, "Finish", (*control.Target).Finish, pid)
}

func (m *Machine) step(ctx context.Context, what string, move func(*control.Target, context.Context, abi.TaskID) (control.Event, error), pid int) (Stop, error) {
	if err := m.control(what, func() error { return checkPID(pid) }); err != nil {
		return Stop{}, err
	}
	event, err := move(m.target, ctx, abi.TaskID(pid))
	if err == nil && event.Kind == control.Stopped {
		err = context.Cause(ctx)
	}
	if err != nil {
		return Stop{}, err
	}
	return m.describe(event)
}

var stopReasons = map[control.Kind]StopReason{
	control.Stopped: Requested, control.AtBreakpoint: AtBreakpoint, control.AtWatchpoint: AtWatchpoint,
	control.Stepped: Stepped, control.Ended: AtDeadlock,
}

// describe takes m.mu.
func (m *Machine) describe(event control.Event) (stop Stop, err error) {
	err = m.control("a stop", func() error {
		stop = Stop{Reason: stopReasons[event.Kind], PID: int(event.Task), Breakpoint: event.Breakpoint}
		if event.At != nil {
			stop.At = publicFrame(event.At.ForSnapshot())
		} else if p := m.view().Process(snapshot.PID(event.Task)); p != nil && p.Place() != nil {
			stop.At = publicFrame(*p.Place())
		}
		if event.Write != nil {
			var names, before, after []string
			for _, part := range event.Write.Parts {
				names, before, after = append(names, part.Name), append(before, part.Old.Text), append(after, part.New.Text)
			}
			stop.Written, stop.Old, stop.New = strings.Join(names, ", "), strings.Join(before, ", "), strings.Join(after, ", ")
		}
		if event.Return != nil {
			stop.Returned = event.Return.Value.Text
		}
		if event.BadCondition != nil {
			return fmt.Errorf("the condition of breakpoint %d cannot be evaluated: %w", event.Breakpoint, event.BadCondition)
		}
		return nil
	})
	return stop, err
}

// checkPID refuses a number that is no pid. Those of goroutines lie above the tasks'.
func checkPID(pid int) error {
	if pid < 0 || pid > math.MaxUint16 {
		return fmt.Errorf("there is no process %d", pid)
	}
	return nil
}

// Kill aborts a process and its descendants, as c_abort does. One that is in a rendezvous or inside
// the C library ends when it comes out. After a deadlock, Continue lets the others try again.
func (m *Machine) Kill(pid int) error {
	return m.control("Kill", func() error {
		if err := checkPID(pid); err != nil {
			return err
		}
		return m.target.Kill(abi.TaskID(pid))
	})
}

// Raise raises an interrupt, as a device would. Each becomes one call, once a process has associated that interrupt.
func (m *Machine) Raise(irq int) error {
	return m.control("Raise", func() error { return m.target.Raise(irq) })
}

// StallDisk makes Options.Disk keep its requests waiting, or lets it serve them again.
func (m *Machine) StallDisk(stalled bool) error {
	return m.control("StallDisk", func() error { return m.target.StallDisk(stalled) })
}

// FailDisk makes Options.Disk answer every request with an error, or work again.
func (m *Machine) FailDisk(failing bool) error {
	return m.control("FailDisk", func() error { return m.target.FailDisk(failing) })
}
