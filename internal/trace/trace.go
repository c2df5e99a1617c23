// Package trace turns the kernel's ring buffer of events into a timeline, and writes
// that for Perfetto or as a web page.
package trace

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// Version is the format of both kinds of file. Adding a field does not change it.
const Version = 1

// Timeline is a run, or as much of its end as the ring buffer held. Times are
// nanoseconds since boot.
type Timeline struct {
	Program, Ending string // for the caller to fill in

	sbcs                     int
	events, dropped, damaged uint64
	start, end               int64
	processes                []*process
	spans                    []*span // by start
	arrows                   []*arrow
	services                 []*service // by start
}

// The page knows these kinds by their numbers.
type (
	spanKind  int
	arrowKind int
)

const (
	running spanKind = iota
	ready
	waiting
)

const (
	call arrowKind = iota
	reply
	wake
)

// A span is a time that a process spent in one state.
type span struct {
	process    *process
	kind       spanKind
	sbc        int
	start, end int64
	state      string // in a word
	activity   string
	outcome    string // what ended it, if that is worth saying
}

// A point lies strictly within a span in which its process ran.
type point struct {
	process *process
	sbc     int
	time    int64
}

// An arrow leads from a cause to where its effect first ran.
type arrow struct {
	kind     arrowKind
	text     string
	from, to point
}

// A service lasts from the accepting of a call to its completion.
type service struct {
	server              *process
	start, end          int64
	transaction, caller string
}

// Read decodes the trace of a machine that has stopped.
func Read(m snapshot.Machine, buffer *abi.Trace) *Timeline {
	b := newBuilder(int(m.Boot().SBCs), snapshot.NewReplay(m))
	count := buffer.Count.Load()
	// In a full ring buffer, the oldest event may have been half overwritten.
	b.events = min(count, abi.TraceEvents-1)
	b.dropped = count - b.events
	for i := b.dropped; i < count; i++ {
		b.add(buffer.Events[i%abi.TraceEvents])
	}
	return b.finish(buffer.Latest)
}

// Warnings say what the timeline lacks.
func (t *Timeline) Warnings() (lines []string) {
	if t.dropped != 0 {
		lines = append(lines, fmt.Sprintf("the trace holds the last %d events; %d earlier ones were dropped", t.events, t.dropped))
	}
	if t.damaged != 0 {
		lines = append(lines, fmt.Sprintf("%d events of the trace were damaged, perhaps by a stray pointer, and are left out", t.damaged))
	}
	return lines
}

// A Format writes a timeline.
type Format func(*Timeline, io.Writer) error

// FormatOf returns the format that a file's name asks for.
func FormatOf(path string) (Format, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".json":
		return (*Timeline).writeChrome, nil
	case ".html":
		return (*Timeline).writeHTML, nil
	}
	return nil, fmt.Errorf("%q must end in .json, for Perfetto, or in .html", path)
}
