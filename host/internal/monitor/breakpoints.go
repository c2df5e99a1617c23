package monitor

import (
	"context"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/snapshot/report"
)

// A breakpoint, or a watchpoint, keeps its number from one run to the next.
type breakpoint struct {
	ID        int            `json:"id"`
	Spec      string         `json:"spec"`
	Condition string         `json:"condition,omitempty"`
	At        snapshot.Frame `json:"at,omitzero"`
	Address   snapshot.Hex   `json:"address,omitzero"` // of a watchpoint
	Size      uint64         `json:"size,omitempty"`

	planted int // its number in this run
}

func (b breakpoint) watches() bool { return b.Size != 0 }

func (b breakpoint) String() string {
	text := fmt.Sprintf("breakpoint %d at %s", b.ID, report.Frame(b.At))
	if b.watches() {
		text = fmt.Sprintf("watchpoint %d on %s (%s at %v)", b.ID, b.Spec, countBytes(b.Size), b.Address)
	}
	if b.Condition != "" {
		text += " if " + b.Condition
	}
	return text
}

func countBytes(n uint64) string {
	if n == 1 {
		return "1 byte"
	}
	return fmt.Sprint(n, " bytes")
}

var ifClause = regexp.MustCompile(`(?:^|\s+)if(?:\s+|$|\b)`)

func (c *session) setBreak(_ context.Context, args string) (reply, error) {
	if args == "" {
		return listBreakpoints(c.liveBreakpoints(), "there are no breakpoints"), nil
	}
	return c.plant(args, c.target.BreakIf)
}

func (c *session) setWatch(_ context.Context, args string) (reply, error) {
	if args == "" {
		list := slices.DeleteFunc(c.liveBreakpoints(), func(b breakpoint) bool { return !b.watches() })
		return listBreakpoints(list, "there are no watchpoints"), nil
	}
	return c.plant(args, c.target.Watch)
}

// plant sets a breakpoint or a watchpoint, whose arguments may end in a condition.
func (c *session) plant(args string, set func(spec, condition string) (control.Breakpoint, error)) (reply, error) {
	parts := append(ifClause.Split(args, 2), "")
	if parts[0] == "" || ifClause.MatchString(args) && parts[1] == "" {
		return reply{}, errUsage
	}
	planted, err := set(parts[0], strings.TrimSpace(parts[1]))
	if err != nil {
		return reply{}, err
	}
	c.lastID++
	b := breakpoint{ID: c.lastID, Spec: planted.Spec, Condition: planted.Condition, planted: planted.ID}
	if w := planted.Watched; w != nil {
		b.Address, b.Size = snapshot.Hex(w.Addr), w.Size
	} else {
		b.At = snapshot.Frame{PC: snapshot.Hex(planted.Addrs[0]), Function: planted.Function, File: planted.File, Line: planted.Line}
	}
	c.breakpoints = append(c.breakpoints, b)
	return sentence(b, "%v", b), nil
}

// replant sets the breakpoints of an earlier run on a new machine. A watchpoint is left
// out unless its expression names the same memory there, as that of a static variable does.
func replant(target *control.Target, earlier []breakpoint) (kept []breakpoint, err error) {
	for _, b := range earlier {
		var planted control.Breakpoint
		if !b.watches() {
			if planted, err = target.BreakIf(b.Spec, b.Condition); err != nil {
				return nil, err
			}
		} else if planted, err = target.Watch(b.Spec, b.Condition); err != nil {
			continue
		} else if snapshot.Hex(planted.Watched.Addr) != b.Address {
			target.Delete(planted.ID)
			continue
		}
		b.planted = planted.ID
		kept = append(kept, b)
	}
	return kept, nil
}

// liveBreakpoints leaves out the watchpoints whose variables have gone.
func (c *session) liveBreakpoints() []breakpoint {
	live := c.target.Breakpoints()
	return slices.DeleteFunc(slices.Clone(c.breakpoints), func(b breakpoint) bool {
		return !slices.ContainsFunc(live, func(planted control.Breakpoint) bool { return planted.ID == b.planted })
	})
}

func listBreakpoints(list []breakpoint, ifNone string) reply {
	if len(list) == 0 {
		return sentence([]breakpoint{}, "%s", ifNone)
	}
	return reply{list, func(w io.Writer) {
		for _, b := range list {
			fmt.Fprintln(w, b)
		}
	}}
}

func (c *session) deleteBreak(_ context.Context, number string) (reply, error) {
	deleted := []int{}
	for _, b := range c.liveBreakpoints() {
		if number == "" || number == fmt.Sprint(b.ID) {
			if err := c.target.Delete(b.planted); err != nil {
				return reply{}, err
			}
			c.breakpoints = slices.DeleteFunc(c.breakpoints, func(other breakpoint) bool { return other.ID == b.ID })
			deleted = append(deleted, b.ID)
		}
	}
	if number != "" && len(deleted) == 0 {
		return reply{}, fmt.Errorf("there is no breakpoint %s", number)
	}
	return reply{data: map[string][]int{"deleted": deleted}}, nil
}
