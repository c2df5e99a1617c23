package monitor

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/snapshot/report"
)

// A breakpoint keeps its number from one run to the next.
type breakpoint struct {
	ID   int            `json:"id"`
	Spec string         `json:"spec"`
	At   snapshot.Frame `json:"at"`

	planted int // its number in this run
}

func (c *session) setBreak(_ context.Context, spec string) (reply, error) {
	if spec == "" {
		return listBreakpoints(c.breakpoints, "there are no breakpoints"), nil
	}
	planted, err := c.target.Break(spec)
	if err != nil {
		return reply{}, err
	}
	c.lastID++
	at := snapshot.Frame{PC: snapshot.Hex(planted.Addrs[0]), Function: planted.Function, File: planted.File, Line: planted.Line}
	b := breakpoint{c.lastID, spec, at, planted.ID}
	c.breakpoints = append(c.breakpoints, b)
	return reply{b, listBreakpoints([]breakpoint{b}, "").text}, nil
}

func listBreakpoints(list []breakpoint, ifNone string) reply {
	if len(list) == 0 {
		return sentence([]breakpoint{}, "%s", ifNone)
	}
	return reply{list, func(w io.Writer) {
		for _, b := range list {
			fmt.Fprintf(w, "breakpoint %d at %s\n", b.ID, report.Frame(b.At))
		}
	}}
}

func (c *session) deleteBreak(_ context.Context, number string) (reply, error) {
	deleted := []int{}
	for _, b := range slices.Clone(c.breakpoints) {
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
