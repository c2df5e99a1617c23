package monitor

import (
	"context"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/host/internal/value"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/snapshot/report"
)

func (c *session) ps(context.Context, string) (reply, error) {
	r := c.view().Report()
	return reply{r.Rows(), r.Table}, nil
}

// name is empty for no process.
func name(view *core.Core, pid snapshot.PID) string {
	if pid == 0 {
		return ""
	}
	return view.Name(pid)
}

func names(view *core.Core, pids []snapshot.PID, separator string) string {
	var list []string
	for _, pid := range pids {
		list = append(list, view.Name(pid))
	}
	return strings.Join(list, separator)
}

func (c *session) sbcs(context.Context, string) (reply, error) {
	view := c.view()
	return reply{view.SBCs, func(w io.Writer) {
		t := report.NewTable(w, "SBC", "STATE", "PROCESSES", "READY", "TIMERS", "RUNNING")
		for _, s := range view.SBCs {
			t.Row(s.ID, s.State, s.Processes, s.Ready, s.Timers, name(view, s.Running))
		}
		t.End()
		view.Report().Panic(w)
	}}, nil
}

func (c *session) locks(context.Context, string) (reply, error) {
	view := c.view()
	locks := append([]snapshot.Lock{}, view.Locks...)
	for _, held := range value.ScopeOf(view).HeldLocks() {
		if i := slices.IndexFunc(view.Locks, func(l snapshot.Lock) bool { return l.Address == held.Address }); i >= 0 {
			locks[i].Name = held.Name
		} else {
			locks = append(locks, held)
		}
	}
	if len(locks) == 0 {
		return sentence(locks, "no lock is known to be held, and no event is waited for"), nil
	}
	return reply{locks, func(w io.Writer) {
		t := report.NewTable(w, "KIND", "NAME", "ADDRESS", "HOLDER", "WAITERS")
		for _, l := range locks {
			t.Row(l.Kind, l.Name, l.Address, name(view, l.Holder), names(view, l.Waiters, ", "))
		}
		t.End()
	}}, nil
}

// variable is a name with its value.
type variable struct {
	Name    string       `json:"name"`
	Type    string       `json:"type"`
	Address snapshot.Hex `json:"address,omitzero"`
	Value   value.Shown  `json:"value"`
	Text    string       `json:"text"`
}

func show(s value.Scope, name string, v value.Value) variable {
	shown := s.Show(v)
	if !v.InMemory {
		v.Addr = 0
	}
	return variable{name, v.Type.Name, v.Addr, shown, shown.Text}
}

func (v variable) String() string { return fmt.Sprintf("%s = (%s) %s", v.Name, v.Type, v.Text) }

type call struct {
	Server snapshot.PID `json:"server"`
	snapshot.Call
	Arguments []variable `json:"arguments"` // nil if the image does not describe them
}

func (c call) String() string {
	if c.Arguments == nil {
		return fmt.Sprintf("%s(arguments at %v)", c.Transaction, c.Block)
	}
	var list []string
	for _, a := range c.Arguments {
		var lines []string
		for line := range strings.Lines(a.Text) {
			lines = append(lines, strings.TrimSpace(line))
		}
		declaration := strings.Replace(a.Type+" "+a.Name, "* "+a.Name, "*"+a.Name, 1)
		list = append(list, declaration+" = "+strings.Join(lines, " "))
	}
	return c.Transaction + "(" + strings.Join(list, ", ") + ")"
}

func (c *session) calls(_ context.Context, args string) (reply, error) {
	view := c.view()
	servers := view.Processes
	if args != "" {
		p, err := view.Find(args)
		if err != nil {
			return reply{}, err
		}
		servers = []snapshot.Process{*p}
	}
	s, calls, more := value.ScopeOf(view), []call{}, 0
	for _, p := range servers {
		more += p.MoreCalls
		for _, from := range p.Calls {
			to := call{Server: p.PID, Call: from}
			if argument, ok := s.GoArgument(&p, from); ok {
				to.Arguments = []variable{show(s, "arg", argument)}
			} else if parameters, ok := view.Info.Parameters(p.Type, from.Number); ok {
				to.Arguments = []variable{}
				for _, f := range parameters {
					to.Arguments = append(to.Arguments, show(s, f.Name, value.At(nil, from.Block).Field(f)))
				}
			}
			calls = append(calls, to)
		}
	}
	data := map[string]any{"calls": calls, "more": more}
	if len(calls) == 0 {
		return sentence(data, "no call is waiting"), nil
	}
	return reply{data, func(w io.Writer) {
		t := report.NewTable(w, "SERVER", "STATE", "CALLER", "CALL")
		for _, call := range calls {
			state, caller := "waiting", name(view, call.Caller)
			if call.Accepted {
				state = "accepted"
			}
			if caller == "" {
				caller = call.Kind
			}
			t.Row(view.Name(call.Server), state, caller, call)
		}
		if t.End(); more != 0 {
			fmt.Fprintf(w, "and %d more\n", more)
		}
	}}, nil
}

func heading(w io.Writer, view *core.Core, p *snapshot.Process) {
	view.Report().Locate(w, p, p.Activity, 0)
	if p.Stale {
		fmt.Fprintln(w, "It has run since its registers were saved.")
	}
}

var internalFrame = regexp.MustCompile(`^(__|(runtime|iter|gotask|kernel|virt)\.|tasks\..*Starter)`)

func (c *session) backtrace(_ context.Context, args string) (reply, error) {
	view := c.view()
	p, err := view.FindActive(args)
	if err != nil {
		return reply{}, err
	}
	return reply{map[string]any{"pid": p.PID, "frames": append([]snapshot.Frame{}, p.Frames...), "more": p.MoreFrames, "stale": p.Stale}, func(w io.Writer) {
		heading(w, view, p)
		n := 0
		for _, f := range p.Frames {
			// The run-time's own frames matter only where there are no others.
			if !f.Library || !internalFrame.MatchString(f.Function) || p.Place() == nil {
				fmt.Fprintf(w, "#%-2d %v %s\n", n, f.PC, report.Frame(f))
				n++
			}
		}
		if p.MoreFrames {
			fmt.Fprintln(w, "and so on")
		}
	}}, nil
}

func (c *session) locals(_ context.Context, args string) (reply, error) {
	view := c.view()
	p, err := view.FindActive(args)
	if err != nil {
		return reply{}, err
	}
	type frame struct {
		snapshot.Frame
		Variables []variable `json:"variables"`
	}
	s, frames := value.ScopeOf(view), []frame{}
	s.SBC = p.SBC
	for f, variables := range s.Locals(p) {
		shown := []variable{}
		for _, v := range variables {
			shown = append(shown, show(s, v.Name, value.Of(v)))
		}
		frames = append(frames, frame{f.ForSnapshot(), shown})
	}
	return reply{map[string]any{"pid": p.PID, "frames": frames}, func(w io.Writer) {
		heading(w, view, p)
		for _, f := range frames {
			fmt.Fprintln(w, report.Frame(f.Frame))
			for _, v := range f.Variables {
				fmt.Fprintln(w, "  "+strings.ReplaceAll(v.String(), "\n", "\n  "))
			}
		}
	}}, nil
}

var registerNames = strings.Fields(`pc ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6
	ft0 ft1 ft2 ft3 ft4 ft5 ft6 ft7 fs0 fs1 fa0 fa1 fa2 fa3 fa4 fa5 fa6 fa7 fs2 fs3 fs4 fs5 fs6 fs7 fs8 fs9 fs10 fs11 ft8 ft9 ft10 ft11 fcsr`)

func (c *session) regs(_ context.Context, args string) (reply, error) {
	view := c.view()
	p, err := view.FindActive(args)
	if err != nil {
		return reply{}, err
	}
	r, registers := p.Registers, map[string]snapshot.Hex{}
	var cells []string
	for i, x := range slices.Concat(r.X[:], r.F[:], []snapshot.Hex{r.FCSR}) {
		if r.All || slices.Contains([]int{abi.PC, abi.SP, abi.TP, abi.S0}, i) {
			registers[registerNames[i]] = x
			cells = append(cells, fmt.Sprintf("%-4s %-18v", registerNames[i], x))
		}
	}
	return reply{map[string]any{"pid": p.PID, "registers": registers, "stale": p.Stale}, func(w io.Writer) {
		heading(w, view, p)
		for row := range slices.Chunk(cells, 4) {
			fmt.Fprintln(w, strings.TrimSpace(strings.Join(row, " ")))
		}
	}}, nil
}
