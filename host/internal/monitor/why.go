package monitor

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/snapshot/report"
)

const (
	maxStackSearched = 64 * abi.KiB
	maxCycles        = 20
)

// A link is one process in a chain of waits.
type link struct {
	report.Row
	// LikelyCaller is a guess at whom a select waits for.
	LikelyCaller snapshot.PID `json:"likely_caller,omitempty"`
}

type cycle struct {
	PIDs   []snapshot.PID `json:"pids"`
	Likely bool           `json:"likely"` // it rests on a guess
	Timed  bool           `json:"timed"`  // a time limit will break it
}

// A waitSearch walks the graph of waits, depth first.
type waitSearch struct {
	Chain  []link  `json:"chain"`
	Cycles []cycle `json:"cycles"`

	view         *core.Core
	referencedBy map[snapshot.Hex][]*snapshot.Process // by process value
	path         []link
	visited      map[snapshot.PID]bool
}

func (c *session) why(_ context.Context, args string) (reply, error) {
	view := c.view()
	q := &waitSearch{Chain: []link{}, Cycles: []cycle{}, view: view, referencedBy: findReferences(view), visited: map[snapshot.PID]bool{}}
	if args == "" {
		for _, p := range view.Processes {
			q.visit(p.PID)
		}
	} else if p, err := view.Find(args); err != nil {
		return reply{}, err
	} else {
		q.visit(p.PID)
	}
	return reply{q, q.tell}, nil
}

// findReferences finds who has each process's value on its stack or in a register.
func findReferences(view *core.Core) map[snapshot.Hex][]*snapshot.Process {
	referencedBy := map[snapshot.Hex][]*snapshot.Process{}
	for _, p := range view.Processes {
		referencedBy[p.Handle] = nil
	}
	for _, r := range view.Regions {
		p := view.Process(r.PID)
		if p == nil || p.Registers == nil {
			continue
		}
		words, sp := p.Registers.X[:], p.Registers.X[abi.SP]&^7
		if !p.Registers.All {
			words = []snapshot.Hex{words[abi.S0]}
		}
		stack := make([]byte, min(uint64(r.Address-sp)+r.Size, maxStackSearched)&^7)
		if words = slices.Clone(words); view.Read(p.SBC, sp, stack) == nil {
			for word := range slices.Chunk(stack, 8) {
				words = append(words, snapshot.Hex(binary.LittleEndian.Uint64(word)))
			}
		}
		for _, word := range words {
			if list, ok := referencedBy[word]; ok && word != p.Handle && (len(list) == 0 || list[len(list)-1] != p) {
				referencedBy[word] = append(list, p)
			}
		}
	}
	return referencedBy
}

// likelyCaller is the one process that knows server and is not already waiting for it.
// Its creator, who is bound to know it, counts only if nobody else does.
func (q *waitSearch) likelyCaller(server *snapshot.Process) snapshot.PID {
	var found []snapshot.PID
	for _, p := range q.referencedBy[server.Handle] {
		if !slices.Contains(p.WaitsFor, server.PID) {
			found = append(found, p.PID)
		}
	}
	if len(found) == 2 {
		found = slices.DeleteFunc(found, func(pid snapshot.PID) bool { return pid == server.Parent })
	}
	if len(found) != 1 {
		return 0
	}
	return found[0]
}

func (q *waitSearch) visit(pid snapshot.PID) {
	p := q.view.Process(pid)
	if p == nil || q.visited[pid] {
		q.noteCycle(pid)
		return
	}
	l := link{Row: report.RowOf(*p)}
	if p.Selects() {
		l.LikelyCaller = q.likelyCaller(p)
	}
	q.visited[pid], q.Chain, q.path = true, append(q.Chain, l), append(q.path, l)
	for _, next := range p.WaitsFor {
		q.visit(next)
	}
	if l.LikelyCaller != 0 {
		q.visit(l.LikelyCaller)
	}
	q.path = q.path[:len(q.path)-1]
}

func (q *waitSearch) noteCycle(pid snapshot.PID) {
	start := slices.IndexFunc(q.path, func(l link) bool { return l.PID == pid })
	if start < 0 || len(q.Cycles) == maxCycles {
		return
	}
	var c cycle
	for _, l := range q.path[start:] {
		c = cycle{append(c.PIDs, l.PID), c.Likely || l.LikelyCaller != 0, c.Timed || l.Timed}
	}
	q.Cycles = append(q.Cycles, c)
}

func (q *waitSearch) tell(w io.Writer) {
	for _, l := range q.Chain {
		q.view.Report().Locate(w, q.view.Process(l.PID), l.Activity, 1)
		if l.LikelyCaller != 0 {
			fmt.Fprintf(w, "    its likely caller is %s, which holds its process value\n", q.view.Name(l.LikelyCaller))
		}
	}
	for _, c := range q.Cycles {
		kind := "a cycle"
		if c.Likely {
			kind = "a likely cycle"
		}
		if c.Timed {
			kind += " that a time limit will break"
		}
		fmt.Fprintf(w, "%s: %s -> %s\n", kind, names(q.view, c.PIDs, " -> "), q.view.Name(c.PIDs[0]))
	}
	if len(q.Cycles) == 0 {
		fmt.Fprintln(w, "no cycle of waits was found")
	}
}
