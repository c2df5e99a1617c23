package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/snapshot"
)

const maxCycles = 20

// A Cycle lists processes of which each waits for the next, and the last for the first.
type Cycle struct {
	PIDs   []snapshot.PID `json:"pids"`
	Likely bool           `json:"likely"` // it rests on a guess
	Timed  bool           `json:"timed"`  // a time limit will break it
}

// Waits are the processes that a walk of the graph of waits has met, depth first, and the cycles among them.
type Waits struct {
	Chain  []Row   `json:"chain"`
	Cycles []Cycle `json:"cycles"`

	reporter Reporter
	path     []*snapshot.Process
	place    map[snapshot.PID]int // in path, or -1 once the walk has left a process
}

// Why follows the waits of some processes, or of all if none is given.
func (r Reporter) Why(pids ...snapshot.PID) *Waits {
	if len(pids) == 0 {
		for _, p := range r.Snapshot.Processes {
			pids = append(pids, p.PID)
		}
	}
	q := &Waits{Chain: []Row{}, Cycles: []Cycle{}, reporter: r, place: map[snapshot.PID]int{}}
	for _, pid := range pids {
		q.visit(pid)
	}
	// A report that a certain cycle has caused must show it, however many others there are.
	slices.SortStableFunc(q.Cycles, func(a, b Cycle) int { return a.doubts() - b.doubts() })
	q.Cycles = q.Cycles[:min(len(q.Cycles), maxCycles)]
	return q
}

func (c Cycle) doubts() int {
	if c.Likely || c.Timed {
		return 1
	}
	return 0
}

func (q *Waits) visit(pid snapshot.PID) {
	p := q.reporter.Process(pid)
	if place, met := q.place[pid]; met && place >= 0 {
		q.noteCycle(q.path[place:])
	} else if !met && p != nil {
		q.place[pid] = len(q.path)
		q.Chain, q.path = append(q.Chain, RowOf(*p)), append(q.path, p)
		for _, next := range p.WaitsFor {
			q.visit(next)
		}
		q.visit(p.LikelyCaller)
		q.path, q.place[pid] = q.path[:len(q.path)-1], -1
	}
}

func (q *Waits) noteCycle(members []*snapshot.Process) {
	var c Cycle
	for _, p := range members {
		c = Cycle{append(c.PIDs, p.PID), c.Likely || p.LikelyCaller != 0, c.Timed || p.Timed}
	}
	if len(q.Cycles) < maxCycles || c.doubts() == 0 && len(q.Cycles) < 2*maxCycles {
		q.Cycles = append(q.Cycles, c)
	}
}

// Tell describes the chain, and then the cycles.
func (q *Waits) Tell(w io.Writer) {
	prioritized := q.reporter.usesPriorities()
	for _, row := range q.Chain {
		q.reporter.describe(w, q.reporter.Process(row.PID), 1, prioritized)
	}
	if q.tellCycles(w, ""); len(q.Cycles) == 0 {
		line(w, "no cycle of waits was found")
	}
}

func (q *Waits) tellCycles(w io.Writer, indent string) {
	for _, c := range q.Cycles {
		kind := "a cycle"
		if c.Likely {
			kind = "a likely cycle"
		}
		if c.Timed {
			kind += " that a time limit will break"
		}
		var names []string
		for _, pid := range c.PIDs {
			names = append(names, q.reporter.Name(pid))
		}
		line(w, "%s%s: %s -> %s", indent, kind, strings.Join(names, " -> "), names[0])
	}
}

// usesPriorities reports whether any process has other than the usual priority.
func (r Reporter) usesPriorities() bool {
	return slices.ContainsFunc(r.Snapshot.Processes, func(p snapshot.Process) bool { return p.Priority != 0 || p.BasePriority != 0 })
}

// describe says what a process is doing, and shows up to so many of its frames.
func (r Reporter) describe(w io.Writer, p *snapshot.Process, frames int, withPriority bool) {
	r.Locate(w, p, p.Activity, frames)
	if withPriority && !p.Finished {
		text := fmt.Sprint("its priority is ", p.Priority)
		if p.Priority != p.BasePriority {
			text += fmt.Sprint(", which it inherits; its own is ", p.BasePriority)
		}
		line(w, "    %s", text)
	}
	if p.LikelyCaller != 0 {
		line(w, "    its likely caller is %s, which holds its process value", r.Name(p.LikelyCaller))
	}
}
