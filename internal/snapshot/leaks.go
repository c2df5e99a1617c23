package snapshot

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/concurrent-c/backplane/internal/abi"
)

// A Leak is the heap blocks that were allocated at one place, and that the program could no longer reach when it exited.
type Leak struct {
	Frames        [abi.FindingFrames]abi.Addr // as in a FindingPart
	Task          abi.Handle                  // who allocated the first
	OtherTasks    bool                        // allocated some too
	Blocks, Bytes uint64
}

func (l Leak) amount() string {
	count := func(n uint64, noun string) string {
		if n != 1 {
			noun += "s"
		}
		return fmt.Sprint(n, " ", noun)
	}
	return count(l.Bytes, "byte") + " in " + count(l.Blocks, "heap block")
}

// leaks words the leaks of a program that has exited as a finding, the largest first.
func (d *decoder) leaks() (end End, leaked bool) {
	m, checked := d.machine.(Checked)
	if !checked {
		return End{}, false
	}
	leaks, w := m.Leaks(), wording{decoder: d, checked: m}
	slices.SortStableFunc(leaks, func(a, b Leak) int { return cmp.Compare(b.Bytes, a.Bytes) })
	var all Leak
	finding := &Finding{}
	for _, leak := range leaks {
		all.Blocks, all.Bytes = all.Blocks+leak.Blocks, all.Bytes+leak.Bytes
		allocation := &abi.FindingPart{Task: leak.Task, Frames: leak.Frames}
		part := w.part(allocation)
		if part.Text = leak.amount() + ", allocated by " + w.author(allocation); leak.OtherTasks {
			part.Text += " and others"
		}
		finding.Parts = append(finding.Parts, part)
	}
	cause := fmt.Sprintf("memory leak: the program exited with status %d, and could no longer reach %s", uint8(d.tables.Outcome.Status), all.amount())
	return End{Kind: Failure, Cause: cause, Finding: finding}, len(leaks) != 0
}
