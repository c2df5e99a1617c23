package monitor

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/snapshot/report"
)

const (
	listedLines  = 10
	maxLineShown = 120 // of the line that a frame quotes
)

var (
	linesPattern   = regexp.MustCompile(`^(?:(.*[^:]):)?(\d+)(?:\s*,\s*(\d+))?$`)
	processPattern = regexp.MustCompile(`^in\s+(\S+)$`)
	lineEnds       = strings.NewReplacer("\r\n", "\n", "\r", "\n")
)

// An excerpt is some lines of a source file.
type excerpt struct {
	file        string
	first, last int
	current     int // the line that a process is on, or 0
}

func around(file string, line int) excerpt {
	first := max(line-listedLines/2, 1)
	return excerpt{file: file, first: first, last: first + listedLines - 1}
}

type sourceLine struct {
	Line       int    `json:"line"`
	Text       string `json:"text"`
	Current    bool   `json:"current,omitempty"`
	Breakpoint int    `json:"breakpoint,omitempty"`
}

// sourceLines returns none if the file cannot be read as text.
func sourceLines(file string) []string {
	text := lineEnds.Replace(debuginfo.Source(file))
	if text == "" || strings.Contains(text, "\x00") {
		return nil
	}
	return strings.Split(strings.TrimSuffix(text, "\n"), "\n")
}

// quoted returns a frame with the text of its line.
func quoted(f debuginfo.Frame) *snapshot.Frame {
	frame := f.ForSnapshot()
	if lines := sourceLines(f.File); f.Line >= 1 && f.Line <= len(lines) {
		frame.Text = fmt.Sprintf("%.*s", maxLineShown, strings.TrimSpace(lines[f.Line-1]))
	}
	return &frame
}

func (c *session) list(_ context.Context, args string) (reply, error) {
	e, err := c.findExcerpt(c.view(), args)
	if err != nil {
		return reply{}, err
	}
	all := sourceLines(e.file)
	name := strings.TrimSuffix(report.Place(&snapshot.Frame{File: e.file}), ":0")
	switch {
	case all == nil:
		return reply{}, fmt.Errorf("the source file %s cannot be read", name)
	case e.first > len(all):
		return reply{}, fmt.Errorf("%s has only %d lines", name, len(all))
	}
	e.last = min(e.last, len(all))
	var lines []sourceLine
	for n := e.first; n <= e.last; n++ {
		line := sourceLine{Line: n, Text: all[n-1], Current: n == e.current}
		if i := slices.IndexFunc(c.breakpoints, func(b breakpoint) bool { return b.At.File == e.file && b.At.Line == n }); i >= 0 {
			line.Breakpoint = c.breakpoints[i].ID
		}
		lines = append(lines, line)
	}
	c.listed = e
	return reply{map[string]any{"file": e.file, "lines": lines}, func(w io.Writer) {
		fmt.Fprintln(w, name)
		for _, line := range lines {
			marks := []byte("  ")
			if line.Breakpoint != 0 {
				marks[0] = '*'
			}
			if line.Current {
				marks[1] = '>'
			}
			fmt.Fprintf(w, "%s%5d\t%s\n", marks, line.Line, line.Text)
		}
	}}, nil
}

// findExcerpt reads the arguments of list.
func (c *session) findExcerpt(view *core.Core, args string) (e excerpt, err error) {
	if m := processPattern.FindStringSubmatch(args); m != nil {
		p, err := view.Find(m[1])
		if err != nil {
			return e, err
		} else if p.Place() == nil || p.Place().File == "" {
			return e, fmt.Errorf("%s is on no line of the program's own", view.Name(p.PID))
		}
		e = around(p.Place().File, p.Place().Line)
		e.current = p.Place().Line
		return e, nil
	}
	here := c.currentPlace(view)
	switch m := linesPattern.FindStringSubmatch(args); {
	case args == "" && c.listed.file != "":
		return excerpt{c.listed.file, c.listed.last + 1, c.listed.last + listedLines, c.listed.current}, nil
	case args == "" && here != nil:
		e = around(here.File, here.Line)
	case args == "":
		e, err = findNamed(view, "main")
	case m != nil:
		e, err = c.findLines(view, m[1], m[2], m[3])
	default:
		e, err = findNamed(view, args)
	}
	if here != nil && here.File == e.file {
		e.current = here.Line
	}
	return e, err
}

// currentPlace returns the line that the machine has stopped on, or else main's, or nil.
func (c *session) currentPlace(view *core.Core) *snapshot.Frame {
	if event, _ := c.event(); event.At != nil && event.At.File != "" {
		return quoted(*event.At)
	}
	if p, err := view.Find(""); err == nil && p.Place() != nil && p.Place().File != "" {
		return p.Place()
	}
	return nil
}

// findLines finds the lines round first, or from first to last. Without a file they are in the one that list would show.
func (c *session) findLines(view *core.Core, file, first, last string) (e excerpt, err error) {
	if file != "" {
		e.file, err = view.Info.SourceFile(file)
	} else {
		e, err = c.findExcerpt(view, "")
	}
	if err != nil {
		return e, err
	}
	from, fromErr := strconv.ParseInt(first, 10, 32)
	to, toErr := strconv.ParseInt(last, 10, 32)
	switch {
	case fromErr != nil || from == 0 || last != "" && (toErr != nil || to < from):
		return e, errors.New("lines are numbered from 1, and the last must not come before the first")
	case last != "":
		return excerpt{file: e.file, first: int(from), last: int(to)}, nil
	}
	return around(e.file, int(from)), nil
}

// findNamed finds the start of a function, of a process type's body or of a file.
func findNamed(view *core.Core, name string) (excerpt, error) {
	where, err := view.Info.Locate(name)
	switch {
	case err == nil && where.File == "":
		return excerpt{}, fmt.Errorf("the image has no source lines for %s", name)
	case err == nil:
		return around(where.File, where.Line), nil
	case !strings.ContainsAny(name, "./") || strings.Contains(name, ":"):
		return excerpt{}, err
	}
	file, err := view.Info.SourceFile(name)
	return around(file, 1), err
}
