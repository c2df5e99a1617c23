package monitor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// States of a program, besides the kinds of snapshot.End.
const (
	empty        = "empty"
	loaded       = "loaded"
	running      = "running"
	stopped      = "stopped"
	atBreakpoint = "breakpoint"
	stepped      = "stepped"
	failed       = "failed" // on the host's side
)

type state struct {
	State      string          `json:"state"`
	Status     *int            `json:"status,omitempty"` // as backplane run would exit with
	Cause      string          `json:"cause,omitempty"`
	WantsInput bool            `json:"wants_input,omitempty"`
	Breakpoint int             `json:"breakpoint,omitempty"`
	PID        snapshot.PID    `json:"pid,omitempty"`
	At         *snapshot.Frame `json:"at,omitempty"`
}

// event returns the target's latest stop, unless it is running.
func (c *session) event() (event control.Event, stopped bool) {
	if c.target == nil {
		return event, true
	}
	now, cancel := context.WithCancel(context.Background())
	cancel()
	event, err := c.target.Wait(now)
	return event, err == nil
}

// over reports whether the program has ended for good.
func (c *session) over() bool {
	event, _ := c.event()
	return event.Kind == control.Ended && event.Ending.Kind != machine.Deadlocked
}

func (c *session) machine() core.Machine {
	event, stopped := c.event()
	m := core.Machine{Memory: c.target.Memory(), Program: c.target.Program(), Info: c.info, Held: stopped && event.Ending.Err == nil}
	if event.Ending.Err != nil {
		m.Cause = event.Ending.Err.Error()
	}
	return m
}

// view returns the machine as it is now, or the core file, or nil.
func (c *session) view() *core.Core {
	if c.target == nil {
		return c.saved
	}
	return core.Capture(c.machine())
}

// focus is the process that stopped the machine, or 0.
func (c *session) focus(view *core.Core) snapshot.PID {
	event, _ := c.event()
	return cmp.Or(snapshot.PID(event.Task), view.End.PID)
}

// process finds the one that an argument names; by default the focus, or else main.
func (c *session) process(view *core.Core, arg string) (*snapshot.Process, error) {
	if arg == "" {
		if p := view.Process(cmp.Or(c.focus(view), snapshot.PID(abi.MainTask))); p != nil && !p.Finished {
			return p, nil
		}
		return nil, errors.New("give a pid: 'ps' lists them")
	}
	pid, err := strconv.ParseUint(arg, 10, 32)
	if err != nil {
		return nil, fmt.Errorf("%q is not a pid: 'ps' lists them", arg)
	}
	if p := view.Process(snapshot.PID(pid)); p != nil {
		return p, nil
	}
	return nil, fmt.Errorf("there is no process %d", pid)
}

// status says whether the program runs, or why it does not.
func (c *session) status() reply {
	event, stoppedView := c.event()
	switch {
	case c.target == nil && c.saved == nil:
		return sentence(state{State: empty}, "no program is loaded")
	case c.target != nil && !c.started:
		return sentence(state{State: loaded}, "%s is loaded, and waits for 'run'", c.Machine.Args[0])
	case !stoppedView && c.wantsInput():
		return sentence(state{State: running, WantsInput: true}, "the program is running, and waits for input: use 'input' or 'eof'")
	case !stoppedView:
		return sentence(state{State: running}, "the program is running")
	}
	c.stopUnreported = false
	view := c.view()
	s := state{State: view.End.Kind, Cause: view.End.Cause, PID: c.focus(view)}
	p := view.Process(s.PID)
	if p != nil {
		s.At = p.Place()
	}
	if status := event.Ending.Status(); event.Kind == control.Ended {
		s.Status = &status
	}
	switch {
	case event.Ending.Err != nil:
		s.State, s.Cause = failed, event.Ending.Err.Error()
		return sentence(s, "the run has failed: %s", s.Cause)
	case s.State == snapshot.Exited:
		s.Status = &view.End.Status
		return sentence(s, "the program has exited with status %d", view.End.Status)
	case s.State != snapshot.Unfinished:
		var text strings.Builder
		view.Report().Explain(&text)
		return sentence(s, "%s", cmp.Or(strings.TrimSpace(strings.TrimPrefix(text.String(), "backplane: ")), s.State+": "+s.Cause))
	case event.Kind == control.Stepped:
		s.State = stepped
	case event.Kind == control.AtBreakpoint:
		s.State = atBreakpoint
		for _, b := range c.breakpoints {
			if b.planted == event.Breakpoint {
				s.Breakpoint = b.ID
			}
		}
	default:
		s.State, s.WantsInput = stopped, c.wantsInput()
	}
	return reply{s, func(w io.Writer) { s.tellStop(w, view) }}
}

func (s state) tellStop(w io.Writer, view *core.Core) {
	switch p := view.Process(s.PID); {
	case s.WantsInput:
		fmt.Fprintln(w, "the program is stopped, and waits for input")
	case s.State == stopped:
		fmt.Fprintln(w, strings.TrimSuffix("the program is stopped: "+s.Cause, ": "))
		for _, sbc := range view.SBCs {
			if p := view.Process(sbc.Running); p != nil {
				view.Report().Locate(w, p, "was running", 1)
			}
		}
	case s.PID == 0 && s.State == atBreakpoint:
		fmt.Fprintf(w, "a goroutine that is no task is at breakpoint %d\n", s.Breakpoint)
	case p == nil || p.Finished:
		fmt.Fprintf(w, "process %d has finished\n", s.PID)
	default:
		what := "has made a step"
		if s.State == atBreakpoint {
			what = fmt.Sprint("is at breakpoint ", s.Breakpoint)
		}
		view.Report().Locate(w, p, what, 1)
	}
}
