package trace

import (
	"cmp"
	"slices"
)

// longestWaits is how many of each process's are listed.
const longestWaits = 3

// totals say where a process's time went.
type totals struct {
	times   [waiting + 1]int64 // by the kind of span
	longest []*span            // of its waits, the longest first
}

func (p *process) totals() (t totals) {
	for _, s := range p.spans {
		t.times[s.kind] += s.length()
		if s.kind == waiting {
			i, _ := slices.BinarySearchFunc(t.longest, s, func(a, b *span) int { return cmp.Compare(b.length(), a.length()) })
			t.longest = slices.Insert(t.longest, i, s)
			t.longest = t.longest[:min(len(t.longest), longestWaits)]
		}
	}
	return t
}

// load divides the timeline into steps, and gives the time for which an SBC was busy in each.
func (t *Timeline) load(sbc int, step int64) []int64 {
	busy := make([]int64, (t.end-t.start+step-1)/step)
	for _, run := range t.runs[sbc] {
		for from := run.start - t.start; from < run.end-t.start; {
			to := min(run.end-t.start, (from/step+1)*step)
			busy[from/step] += to - from
			from = to
		}
	}
	return busy
}
