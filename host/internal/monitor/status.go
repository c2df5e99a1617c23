package monitor

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/snapshot/report"
)

// States of a program, besides the kinds of snapshot.End.
const (
	empty        = "empty"
	loaded       = "loaded"
	running      = "running"
	stopped      = "stopped"
	atBreakpoint = "breakpoint"
	atWatchpoint = "watchpoint"
	stepped      = "stepped"
	failed       = "failed" // on the host's side
)

// states lists them all.
var states = []string{
	loaded, running, stopped, atBreakpoint, atWatchpoint, stepped, failed,
	snapshot.Exited, snapshot.Deadlock, snapshot.Fault, snapshot.Failure, snapshot.Panic,
}

type state struct {
	State      string          `json:"state"`
	Status     *int            `json:"status,omitempty"` // as backplane run would exit with
	Cause      string          `json:"cause,omitempty"`
	WantsInput bool            `json:"wants_input,omitempty"`
	Breakpoint int             `json:"breakpoint,omitempty"`
	PID        snapshot.PID    `json:"pid,omitempty"`
	At         *snapshot.Frame `json:"at,omitempty"`

	BadCondition string    `json:"condition_error,omitempty"`
	Write        *write    `json:"write,omitempty"`
	Returned     *returned `json:"returned,omitempty"`
}

// event returns the target's latest stop, unless it is running.
func (c *session) event() (event control.Event, stopped bool) {
	if c.target == nil {
		return event, true
	}
	return c.target.Latest()
}

// view returns the machine as it is now, or the core file, or nil.
func (c *session) view() *core.Core {
	if c.target == nil {
		return c.saved
	}
	return core.Capture(c.target.Inspect(c.info))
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
	s := state{State: view.End.Kind, Cause: view.End.Cause, PID: view.Focus()}
	p := view.Process(s.PID)
	if event.At != nil {
		s.At = quoted(*event.At)
	} else if p != nil && event.Write == nil {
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
		s.State, s.Returned = stepped, returnOf(event.Return)
	case event.Kind == control.AtBreakpoint, event.Kind == control.AtWatchpoint:
		if s.State = atBreakpoint; event.Write != nil {
			s.State, s.Write = atWatchpoint, writeOf(event.Write)
		}
		if event.BadCondition != nil {
			s.BadCondition = event.BadCondition.Error()
		}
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
	case s.Write != nil:
		s.tellWrite(w, view)
	case p == nil || p.Finished:
		fmt.Fprintf(w, "process %d has finished\n", s.PID)
	default:
		what := "has made a step"
		if s.State == atBreakpoint {
			what = fmt.Sprint("is at breakpoint ", s.Breakpoint)
		} else if s.Returned != nil {
			what = "has returned from " + s.Returned.Function
		}
		s.locate(w, view, p, what)
		s.Returned.tell(w)
	}
	if s.BadCondition != "" {
		fmt.Fprintln(w, "    its condition cannot be evaluated:", s.BadCondition)
	}
}

// locate says something of the process that has stopped the machine, and shows s.At.
func (s state) locate(w io.Writer, view *core.Core, p *snapshot.Process, what string) {
	if view.Report().Locate(w, p, what, 0); s.At != nil {
		fmt.Fprintln(w, "    at", report.Frame(*s.At))
	}
}
