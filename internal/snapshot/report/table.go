package report

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// Table aligns columns. Whatever a cell holds, it stays one cell of plain text.
type Table struct{ w *tabwriter.Writer }

// NewTable begins a table with its headings.
func NewTable(w io.Writer, headings ...any) Table {
	t := Table{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)}
	if len(headings) != 0 {
		t.Row(headings...)
	}
	return t
}

// Row adds a row. An empty cell shows as a dash.
func (t Table) Row(cells ...any) {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = cmp.Or(strings.ReplaceAll(snapshot.Printable(fmt.Sprint(cell)), "\t", " "), "-")
	}
	fmt.Fprintln(t.w, strings.Join(texts, "\t"))
}

// End writes the table out.
func (t Table) End() { t.w.Flush() }

// Size rounds a number of bytes down to at most four digits and a unit.
func Size(bytes uint64) string {
	for _, unit := range []string{"", "K", "M"} {
		if bytes < 10*abi.KiB-240 && (bytes%abi.KiB != 0 || bytes == 0) {
			return fmt.Sprint(bytes, unit)
		}
		bytes /= abi.KiB
	}
	return fmt.Sprint(bytes, "G")
}

// Row is a line of the process table.
type Row struct {
	snapshot.Process
	At *snapshot.Frame `json:"at,omitempty"`
}

// RowOf leaves out a process's frames, registers and calls.
func RowOf(p snapshot.Process) Row {
	at := p.Place()
	p.Frames, p.MoreFrames, p.Registers, p.Calls, p.MoreCalls = nil, false, nil, nil, 0
	return Row{p, at}
}

// Rows is the process table as data.
func (r Reporter) Rows() []Row {
	rows := []Row{}
	for _, p := range r.Snapshot.Processes {
		rows = append(rows, RowOf(p))
	}
	return rows
}

// Table is the process table as text.
func (r Reporter) Table(w io.Writer) {
	t := NewTable(w, "PID", "TYPE", "SBC", "PRI", "STATE", "MARGIN", "AT", "ACTIVITY")
	for _, p := range r.Rows() {
		priority, at := fmt.Sprint(p.Priority), Place(p.At)
		if p.Priority != p.BasePriority {
			priority += fmt.Sprintf("(%d)", p.BasePriority)
		}
		if p.Stale && at != "" {
			at = "~" + at
		}
		if p.Aborted {
			p.Activity += ", and has been aborted"
		}
		margin := ""
		if p.Stack.Size != 0 {
			margin = Size(p.Stack.Margin)
		}
		t.Row(p.PID, p.Type, p.SBC, priority, p.State, margin, at, p.Activity)
	}
	t.End()
}
