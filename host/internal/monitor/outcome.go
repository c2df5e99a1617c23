package monitor

import (
	"fmt"
	"io"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/host/internal/value"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// This file words what a watchpoint and finish have found.

type write struct {
	Kernel   bool          `json:"kernel,omitempty"`
	Function string        `json:"function,omitempty"`
	Parts    []writtenPart `json:"parts"`
}

type writtenPart struct {
	Name    string       `json:"name"`
	Type    string       `json:"type"`
	Address snapshot.Hex `json:"address"`
	Old     value.Shown  `json:"old"`
	New     value.Shown  `json:"new"`
	OldText string       `json:"old_text"`
	NewText string       `json:"new_text"`
}

func writeOf(from *control.Write) *write {
	w := &write{from.Kernel, from.Function, []writtenPart{}}
	for _, p := range from.Parts {
		w.Parts = append(w.Parts, writtenPart{p.Name, p.Type, p.Addr, p.Old, p.New, p.Old.Text, p.New.Text})
	}
	return w
}

func (s state) tellWrite(w io.Writer, view *core.Core) {
	what := fmt.Sprint("has written to watchpoint ", s.Breakpoint)
	if s.Breakpoint == 0 {
		what = "has written to a watchpoint of gdb's"
	}
	if s.Write.Function != "" {
		what += ", in " + s.Write.Function
	}
	switch p := view.Process(s.PID); {
	case p == nil && s.Write.Kernel:
		fmt.Fprintln(w, "the kernel", what)
	case p == nil:
		fmt.Fprintln(w, view.Name(s.PID), what)
	case s.Write.Kernel:
		s.locate(w, view, p, what+", through the kernel")
	default:
		s.locate(w, view, p, what)
	}
	for _, part := range s.Write.Parts {
		fmt.Fprintf(w, "    %s: old value %s, new value %s\n", part.Name, part.OldText, part.NewText)
	}
}

type returned struct {
	Function    string       `json:"function"`
	Type        string       `json:"type,omitempty"`
	Value       *value.Shown `json:"value,omitempty"`
	Text        string       `json:"text,omitempty"`
	Unavailable string       `json:"unavailable,omitempty"`
}

func returnOf(from *control.Return) *returned {
	switch {
	case from == nil:
		return nil
	case from.Unknown != nil:
		return &returned{Function: from.Function, Unavailable: from.Unknown.Error()}
	case from.Type == "":
		return &returned{Function: from.Function}
	}
	return &returned{Function: from.Function, Type: from.Type, Value: &from.Value, Text: from.Value.Text}
}

func (r *returned) tell(w io.Writer) {
	switch {
	case r == nil:
	case r.Unavailable != "":
		fmt.Fprintln(w, "    the value returned is not known:", r.Unavailable)
	case r.Value != nil:
		fmt.Fprintf(w, "    value returned = (%s) %s\n", r.Type, strings.ReplaceAll(r.Text, "\n", "\n    "))
	}
}
