package trace

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sort"
	"strings"
)

// In a priority inversion a process waits for another, directly or along a chain of calls and
// locks. That other is ready, but its SBC runs a third, whose priority lies between theirs.

const (
	leastInversion = 1_000_000 // nanoseconds in all, between one pair; less is not worth a warning
	maxInversions  = 20
	maxNamed       = 3         // of those who ran instead
	longestChain   = 8         // which also ends a cycle of waits
	searchSteps    = 5_000_000 // with many waiters the search is quadratic, so it takes the longest waits first
)

// A lock is an object that one process holds while others wait.
type lock struct{ handovers []handover }

type handover struct {
	time int64
	heir *process
}

// An inversion is all the time for which one process was held up through one other.
type inversion struct {
	waiter, blocker *process
	lost            int64
	instead         map[*process]*intrusion
	episodes        []*episode // by start
	worst           *episode
}

// An intrusion is the running of one process in the blocker's place.
type intrusion struct {
	process  *process
	priority int
	time     int64
}

// An episode is an inversion's part in one wait.
type episode struct {
	wait             *span
	start, end, lost int64
}

type inversionSearch struct {
	runs  [][]*span // by SBC
	steps int       // that it may still take
	found map[[2]*process]*inversion
	wait  *span // the one that is being followed
}

// findInversions returns the worst first.
func (t *Timeline) findInversions() []*inversion {
	priorities := map[int]bool{}
	for _, p := range t.processes {
		for _, r := range p.ranks {
			priorities[r.priority] = true
		}
	}
	if len(priorities) < 3 {
		return nil
	}
	secondLowest := slices.Sorted(maps.Keys(priorities))[1]
	var waits []*span
	for _, s := range t.spans {
		if s.peer != nil && max(s.process.rankAt(s.start).priority, s.process.rankAt(s.end-1).priority) > secondLowest {
			waits = append(waits, s)
		}
	}
	slices.SortStableFunc(waits, func(a, b *span) int { return cmp.Compare(b.length(), a.length()) })
	search := inversionSearch{runs: t.runs, steps: searchSteps, found: map[[2]*process]*inversion{}}
	for _, search.wait = range waits {
		search.followWait(search.wait, search.wait.start, search.wait.end, 1)
	}
	found := slices.DeleteFunc(slices.Collect(maps.Values(search.found)), func(v *inversion) bool { return v.lost < leastInversion })
	for _, v := range found {
		slices.SortFunc(v.episodes, func(a, b *episode) int { return cmp.Compare(a.start, b.start) })
		v.worst = slices.MaxFunc(v.episodes, func(a, b *episode) int { return cmp.Compare(a.lost, b.lost) })
	}
	slices.SortFunc(found, func(a, b *inversion) int {
		return cmp.Or(cmp.Compare(b.lost, a.lost), a.waiter.index-b.waiter.index, a.blocker.index-b.blocker.index)
	})
	return found[:min(len(found), maxInversions)]
}

// overlaps visits the spans of a list that lie between two times, with the part of each that does.
func (f *inversionSearch) overlaps(list []*span, start, end int64, visit func(s *span, start, end int64)) {
	i := sort.Search(len(list), func(i int) bool { return list[i].end > start })
	for f.steps--; i < len(list) && list[i].start < end && f.steps > 0; i++ {
		f.steps--
		if from, to := max(start, list[i].start), min(end, list[i].end); from < to {
			visit(list[i], from, to)
		}
	}
}

// followWait looks at whomever a wait is for, between two times. A lock may change hands meanwhile.
func (f *inversionSearch) followWait(wait *span, start, end int64, depth int) {
	peer := wait.peer
	if wait.lock != nil {
		handovers := wait.lock.handovers
		i := sort.Search(len(handovers), func(i int) bool { return handovers[i].time > start })
		if i > 0 && handovers[i-1].time > wait.start {
			peer = handovers[i-1].heir
		}
		for ; i < len(handovers) && handovers[i].time < end && f.steps > 0; i++ {
			f.followPeer(peer, start, handovers[i].time, depth)
			peer, start = handovers[i].heir, handovers[i].time
		}
	}
	f.followPeer(peer, start, end, depth)
}

func (f *inversionSearch) followPeer(peer *process, start, end int64, depth int) {
	f.overlaps(peer.spans, start, end, func(s *span, start, end int64) {
		if s.kind == ready {
			f.overlaps(f.runs[s.sbc], start, end, func(run *span, start, end int64) { f.judge(peer, run.process, start, end) })
		} else if s.peer != nil && depth < longestChain {
			f.followWait(s, start, end, depth+1)
		}
	})
}

// judge is given a time in which the blocker was ready, and another process had its SBC.
func (f *inversionSearch) judge(blocker, other *process, start, end int64) {
	waiter, priority := f.wait.process, other.rankAt(start).priority
	if priority <= blocker.rankAt(start).priority || priority >= waiter.rankAt(start).priority {
		return
	}
	v := f.found[[2]*process{waiter, blocker}]
	if v == nil {
		v = &inversion{waiter: waiter, blocker: blocker, instead: map[*process]*intrusion{}}
		f.found[[2]*process{waiter, blocker}] = v
	}
	if len(v.episodes) == 0 || v.episodes[len(v.episodes)-1].wait != f.wait {
		v.episodes = append(v.episodes, &episode{wait: f.wait, start: start})
	}
	if v.instead[other] == nil {
		v.instead[other] = &intrusion{process: other, priority: priority}
	}
	e, length := v.episodes[len(v.episodes)-1], end-start
	e.end = end
	e.lost += length
	v.lost += length
	v.instead[other].time += length
}

// String says who waited, for whom, who ran instead, and for how long.
func (v *inversion) String() string {
	intrusions := slices.SortedFunc(maps.Values(v.instead), func(a, b *intrusion) int {
		return cmp.Or(cmp.Compare(b.time, a.time), a.process.index-b.process.index)
	})
	var others []string
	for _, i := range intrusions[:min(len(intrusions), maxNamed)] {
		others = append(others, fmt.Sprintf("%s, of priority %d, ran instead for %s", i.process.name, i.priority, duration(i.time)))
	}
	if len(intrusions) > maxNamed {
		others = append(others, fmt.Sprintf("so did %d more", len(intrusions)-maxNamed))
	}
	var at, total string
	if line := v.worst.wait.place.line; line != "" {
		at = " at " + line
	}
	if len(v.episodes) > 1 {
		total = fmt.Sprintf(" That held up %d waits, the worst by %s.", len(v.episodes), duration(v.worst.lost))
	}
	return fmt.Sprintf("%s, of priority %d, waited%s for %s, of priority %d, which was ready; %s.%s",
		v.waiter.name, v.waiter.rankAt(v.worst.start).priority, at, v.blocker.name, v.blocker.rankAt(v.worst.start).priority, strings.Join(others, "; "), total)
}

// duration gives nanoseconds to three figures, as the page does.
func duration(ns int64) string {
	value := float64(ns)
	for _, unit := range []string{"ns", "µs", "ms"} {
		if value < 999.5 {
			return fmt.Sprintf("%.3g %s", value, unit)
		}
		value /= 1000
	}
	if value < 100 {
		return fmt.Sprintf("%.3g s", value)
	}
	return fmt.Sprintf("%.0f s", value)
}
