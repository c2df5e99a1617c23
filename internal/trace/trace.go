// Package trace turns the kernel's ring buffer of events into a timeline, and writes
// that for Perfetto or as a web page.
//
// Names are looked up where the program ran (part.go). If it ran on several machines, each
// sends its part to the runner (wire.go), which puts all in one order (align.go). The
// events are then replayed (build.go), and followed from machine to machine (remote.go).
// The finished timeline is searched for priority inversions (inversion.go).
package trace

import (
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// Version is the format of both kinds of file. Adding a field does not change it.
const Version = 1

// Timeline is a run, or as much of its end as the ring buffer held. Times are
// nanoseconds since boot, that of the first machine if there are several.
type Timeline struct {
	Program, Ending string // for the caller to fill in

	sbcs                     int            // of all machines together
	machines                 int            // 0 unless the program ran on nodes
	missing                  map[int]string // the warning for each machine that is not shown
	events, dropped, damaged uint64
	start, end               int64
	processes                []*process
	spans                    []*span // by start
	arrows                   []*arrow
	services                 []*service // by start
	runs                     [][]*span  // for each SBC, by start
	notes                    []*note    // by time
	lostTexts                bool       // some notes from the time that is shown have been overwritten
	prioritized              bool       // some priority is not 0
	inversions               []*inversion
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

	// Of a wait.
	place place
	peer  *process // the one that must run for it to end, if it is for a call or a lock
	lock  *lock    // which peer holds at first, if any
}

func (s *span) length() int64 { return s.end - s.start }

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
func Read(m Machine, buffer *abi.Trace) *Timeline {
	size := shape{sbcs: int(m.Boot().SBCs)}
	whole := readPart(m, buffer, size)
	b := newBuilder(size, []*part{whole})
	for i := range whole.steps {
		b.add(b.sources[0], &whole.steps[i])
		b.addNotes(b.sources[0], i)
	}
	return b.finish()
}

// Export is Read for one of several machines. The result is for Merge.
func Export(m Machine, buffer *abi.Trace) []byte {
	size := shape{sbcs: int(m.Boot().SBCs), machines: min(max(int(m.Tables().Network.Machines), 1), abi.MaxMachines)}
	return readPart(m, buffer, size).encode()
}

// Exported is what has come from one machine.
type Exported struct {
	Machine string // its name in warnings
	Lost    bool   // nothing at all has come
	Data    []byte // from Export, unless the machine lies
}

// Merge makes one timeline of all a program's machines, each with so many SBCs.
func Merge(machines []Exported, sbcs int) *Timeline {
	size, parts, missing := shape{sbcs, len(machines)}, make([]*part, len(machines)), map[int]string{}
	for number, m := range machines {
		var ok bool
		if parts[number], ok = decodePart(m.Data, size); ok {
			continue
		}
		reason := "its part is damaged"
		if m.Lost {
			reason = "it has stopped answering"
		} else if len(m.Data) == 0 {
			reason = "it ended without giving its part"
		}
		parts[number], missing[number] = new(part), snapshot.Printable(m.Machine)+" is missing from the trace: "+reason
	}
	order := interleave(parts)
	b, next, first := newBuilder(size, parts), make([]int, len(parts)), firstShown(order, parts)
	b.missing, b.events, b.dropped = missing, b.events-uint64(first), b.dropped+uint64(first)
	for i, number := range order {
		if i >= first {
			b.add(b.sources[number], &parts[number].steps[next[number]])
			b.addNotes(b.sources[number], next[number])
		}
		next[number]++
	}
	return b.finish()
}

// firstShown is where in order the timeline begins. It holds no more events than one ring does,
// and none from a time of which a machine has lost its own, for that would seem to have been idle.
func firstShown(order []uint8, parts []*part) int {
	first := max(len(order)-maxEvents, 0)
	for number, p := range parts {
		if p.dropped != 0 {
			first = max(first, slices.Index(order, uint8(number)))
		}
	}
	return first
}

// sbcName numbers the SBCs through all machines, as programs and reports do.
func (t *Timeline) sbcName(sbc int) string {
	if t.machines == 0 {
		return fmt.Sprint("SBC ", sbc)
	}
	machine := sbc / (t.sbcs / t.machines)
	if t.missing[machine] != "" {
		return fmt.Sprintf("SBC %d (machine %d, missing)", sbc, machine)
	}
	return fmt.Sprintf("SBC %d (machine %d)", sbc, machine)
}

// Warnings say what the timeline lacks.
func (t *Timeline) Warnings() (lines []string) {
	for _, machine := range slices.Sorted(maps.Keys(t.missing)) {
		lines = append(lines, t.missing[machine])
	}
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
