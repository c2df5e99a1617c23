// Package report puts a snapshot of the machine into words: why a program
// stopped, and what each of its processes is doing.
package report

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// Reporter describes one snapshot.
type Reporter struct{ *snapshot.Snapshot }

// Explain gives the report that suits the way the program ended, if there is one.
func (r Reporter) Explain(w io.Writer) {
	switch r.End.Kind {
	case snapshot.Deadlock:
		r.Deadlock(w)
	case snapshot.Fault, snapshot.Failure:
		r.Fault(w)
	case snapshot.Panic:
		r.Panic(w)
	}
}

// Deadlock lists the processes of a program that is stuck.
func (r Reporter) Deadlock(w io.Writer) {
	line(w, "backplane: deadlock: %s", r.End.Cause)
	r.Processes(w)
}

// Interrupted lists the processes of a program that the user has stopped.
func (r Reporter) Interrupted(w io.Writer) {
	line(w, "") // the terminal has echoed ^C
	line(w, "backplane: interrupted")
	r.Processes(w)
}

// Notice describes the members of a cycle of waits, in a program that goes on.
func (r Reporter) Notice(w io.Writer, members []snapshot.PID) {
	line(w, "backplane: deadlock among some processes; the others go on")
	r.list(w, r.Why(members...), func(p *snapshot.Process) bool { return slices.Contains(members, p.PID) })
}

// Processes says what each process that has not gone is doing, and where, and then spells out each cycle of waits.
func (r Reporter) Processes(w io.Writer) {
	r.list(w, r.Why(), func(p *snapshot.Process) bool { return !p.Finished || p.PID.Slot() != snapshot.PID(abi.MainTask) })
}

func (r Reporter) list(w io.Writer, waits *Waits, wanted func(*snapshot.Process) bool) {
	prioritized := r.usesPriorities()
	for i := range r.Snapshot.Processes {
		if p := &r.Snapshot.Processes[i]; wanted(p) {
			io.WriteString(w, "  ")
			r.describe(w, p, 3, prioritized)
		}
	}
	waits.tellCycles(w, "  ")
}

// Locate says something of one process, and shows up to so many of its frames.
func (r Reporter) Locate(w io.Writer, p *snapshot.Process, what string, frames int) {
	line(w, "%s on SBC %d %s", r.Name(p.PID), p.SBC, what)
	printFrames(w, p, frames)
}

// Fault explains an exception or a run-time error.
func (r Reporter) Fault(w io.Writer) {
	if r.End.Finding != nil {
		r.finding(w)
		return
	}
	p := r.Process(r.End.PID)
	if p == nil {
		line(w, "backplane: %s: %s", r.End.Kind, r.End.Cause)
		return
	}
	line(w, "backplane: %s in %s on SBC %d: %s", r.End.Kind, r.Name(p.PID), p.SBC, r.End.Cause)
	printFrames(w, p, 8)
}

// Panic shows the Go trace of each kernel that has panicked.
func (r Reporter) Panic(w io.Writer) {
	for _, sbc := range r.SBCs {
		if sbc.Panicked {
			line(w, "backplane: kernel panic on SBC %d", sbc.ID)
			for text := range strings.Lines(sbc.Log) {
				line(w, "%s", strings.TrimSuffix(text, "\n"))
			}
		}
	}
}

// printFrames prints up to limit of the user's own frames of p.
func printFrames(w io.Writer, p *snapshot.Process, limit int) {
	shown := 0
	for _, f := range p.Frames {
		switch {
		case f.Library:
			continue
		case shown == limit:
			if limit > 1 {
				line(w, "    and so on")
			}
			return
		case shown == 0:
			line(w, "    at %s", Frame(f))
		default:
			line(w, "    called from %s", Frame(f))
		}
		shown++
	}
}

// Frame gives "file:line in function: text of the line".
func Frame(f snapshot.Frame) string {
	place := Place(&f) + " in " + f.Function
	if f.Text != "" {
		place += ": " + f.Text
	}
	return snapshot.Printable(place)
}

// Place gives "file:line", or the address if there is no file.
func Place(f *snapshot.Frame) string {
	switch {
	case f == nil:
		return ""
	case f.File == "":
		return f.PC.String()
	}
	return fmt.Sprintf("%s:%d", shortPath(f.File), f.Line)
}

// shortPath is relative if the file lies beneath the current folder.
func shortPath(file string) string {
	if here, err := os.Getwd(); err == nil {
		if relative, err := filepath.Rel(here, file); err == nil && filepath.IsLocal(relative) {
			return relative
		}
	}
	return file
}

func line(w io.Writer, format string, args ...any) {
	fmt.Fprintln(w, snapshot.Printable(fmt.Sprintf(format, args...)))
}
