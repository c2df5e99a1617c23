package trace

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
)

// Chrome's format has processes with threads. Here those are groups of tracks.
const (
	sbcGroup = 1 + iota
	stateGroup
	serviceGroup
	priorityGroup
	inversionGroup
)

// loadSteps is how many values the counter of an SBC's load has.
const loadSteps = 200

// A track's number is unique among all groups, and is not that of a group.
type track struct {
	Group int `json:"pid"`
	ID    int `json:"tid"`
}

func trackOf(group, index int) track { return track{group, group*1_000_000 + index} }

// micros is nanoseconds, which the format wants as microseconds.
type micros int64

func (m micros) MarshalJSON() ([]byte, error) {
	return fmt.Appendf(nil, "%d.%03d", m/1000, m%1000), nil
}

type chromeEvent struct {
	Phase    string `json:"ph"`
	Category string `json:"cat,omitempty"`
	Name     string `json:"name"`
	track
	Time     micros     `json:"ts"`
	Duration micros     `json:"dur,omitempty"`
	Flow     int        `json:"id,omitempty"`
	Binding  string     `json:"bp,omitempty"`
	Scope    string     `json:"s,omitempty"`
	Args     chromeArgs `json:"args,omitzero"`
}

type chromeArgs struct {
	Name     string `json:"name,omitempty"`
	Activity string `json:"activity,omitempty"`
	Outcome  string `json:"outcome,omitempty"`
	Caller   string `json:"caller,omitempty"`
	Line     string `json:"line,omitempty"`
	Source   string `json:"source,omitempty"`
	Text     string `json:"text,omitempty"`

	Priority    *int     `json:"priority,omitempty"`
	OwnPriority *int     `json:"own priority,omitempty"`
	Lender      string   `json:"inherited from,omitempty"`
	Percent     *float64 `json:"percent,omitempty"`

	Running      *micros  `json:"processor time (µs),omitempty"`
	Ready        *micros  `json:"ready (µs),omitempty"`
	Waiting      *micros  `json:"waiting (µs),omitempty"`
	LongestWaits []string `json:"longest waits,omitempty"`
}

// chromeWriter writes a list of events, one a line, and remembers its first error.
type chromeWriter struct {
	w     io.Writer
	comma string
	err   error
}

func (c *chromeWriter) put(before string, value any) {
	if c.err != nil {
		return
	}
	var text []byte
	if text, c.err = json.Marshal(value); c.err == nil {
		_, c.err = fmt.Fprintf(c.w, "%s%s", before, text)
	}
}

func (c *chromeWriter) event(e chromeEvent) {
	c.put(c.comma, e)
	c.comma = ",\n"
}

func (c *chromeWriter) name(what string, on track, name string) {
	c.event(chromeEvent{Phase: "M", Name: what, track: on, Args: chromeArgs{Name: name}})
}

// slice ends a nanosecond early, so that a reader's rounding cannot make it overlap the next.
func (c *chromeWriter) slice(on track, category, name string, start, end int64, args chromeArgs) {
	c.event(chromeEvent{Phase: "X", Category: category, Name: name, track: on, Time: micros(start), Duration: micros(end - start - 1), Args: args})
}

func (t *Timeline) writeChrome(w io.Writer) error {
	c := &chromeWriter{w: w, comma: `,"traceEvents":[` + "\n"}
	about := map[string]any{
		"format": "backplane trace", "version": Version, "program": t.Program, "ending": t.Ending,
		"sbcs": t.sbcs, "events": t.events, "dropped": t.dropped, "damaged": t.damaged,
	}
	if t.machines != 0 {
		about["machines"], about["missing"] = t.machines, append([]int{}, slices.Sorted(maps.Keys(t.missing))...)
	}
	if t.lostTexts {
		about["droppedTexts"] = true
	}
	c.put(`{"displayTimeUnit":"ns","otherData":`, about)
	t.nameTracks(c)
	for _, s := range t.spans {
		args := chromeArgs{Outcome: s.outcome, Line: s.place.line, Source: s.place.source}
		if t.prioritized {
			args.setRank(s.process.rankAt(s.start))
		}
		if s.kind == running {
			c.slice(trackOf(sbcGroup, s.sbc), "run", s.process.name, s.start, s.end, args)
		} else if s.activity != s.state {
			args.Activity = s.activity
		}
		c.slice(trackOf(stateGroup, s.process.index), "state", s.state, s.start, s.end, args)
	}
	for _, s := range t.services {
		c.slice(trackOf(serviceGroup, s.server.index), "transaction", s.transaction, s.start, s.end, chromeArgs{Caller: s.caller})
	}
	for i, a := range t.arrows {
		// Each end binds to the slice that encloses it.
		e := chromeEvent{Category: [...]string{call: "call", reply: "reply", wake: "wake"}[a.kind], Name: a.text, Flow: i + 1}
		e.Phase, e.track, e.Time = "s", trackOf(sbcGroup, a.from.sbc), micros(a.from.time)
		c.event(e)
		e.Phase, e.track, e.Time, e.Binding = "f", trackOf(sbcGroup, a.to.sbc), micros(a.to.time), "e"
		c.event(e)
	}
	t.writeLoads(c)
	t.writePriorities(c)
	t.writeNotes(c)
	t.writeTotals(c)
	t.writeInversions(c)
	if c.err == nil {
		_, c.err = io.WriteString(w, "\n]}\n")
	}
	return c.err
}

func (t *Timeline) nameTracks(c *chromeWriter) {
	title := "SBCs"
	if t.dropped != 0 { // Perfetto does not show otherData
		title = fmt.Sprintf("SBCs (%d earlier events were dropped)", t.dropped)
	}
	c.name("process_name", trackOf(sbcGroup, 0), title)
	for sbc := range t.sbcs {
		c.name("thread_name", trackOf(sbcGroup, sbc), t.sbcName(sbc))
	}
	c.name("process_name", trackOf(stateGroup, 0), "Processes")
	for _, p := range t.processes {
		c.name("thread_name", trackOf(stateGroup, p.index), p.name)
	}
	named := map[*process]bool{}
	for _, s := range t.services {
		on := trackOf(serviceGroup, s.server.index)
		if len(named) == 0 {
			c.name("process_name", on, "Transactions")
		}
		if !named[s.server] {
			named[s.server] = true
			c.name("thread_name", on, s.server.name)
		}
	}
}

func (args *chromeArgs) setRank(r rank) {
	if args.Priority = &r.priority; r.own != r.priority {
		args.OwnPriority = &r.own
	}
	if r.lender != nil {
		args.Lender = r.lender.name
	}
}

func (c *chromeWriter) count(group int, name string, time int64, args chromeArgs) {
	c.event(chromeEvent{Phase: "C", Name: name, track: trackOf(group, 0), Time: micros(time), Args: args})
}

func (c *chromeWriter) instant(on track, category, name string, time int64, args chromeArgs) {
	c.event(chromeEvent{Phase: "i", Scope: "t", Category: category, Name: name, track: on, Time: micros(time), Args: args})
}

func (t *Timeline) writeLoads(c *chromeWriter) {
	step := (t.end-t.start)/loadSteps + 1
	for sbc := range t.sbcs {
		if len(t.runs[sbc]) == 0 {
			continue
		}
		load := t.load(sbc, step)
		for i, busy := range load {
			if i == 0 || busy != load[i-1] {
				c.count(sbcGroup, t.sbcName(sbc)+" load", t.start+int64(i)*step, chromeArgs{Percent: new(float64(busy*1000/step) / 10)})
			}
		}
	}
}

func (t *Timeline) writePriorities(c *chromeWriter) {
	if !t.prioritized {
		return
	}
	c.name("process_name", trackOf(priorityGroup, 0), "Priorities")
	for _, p := range t.processes {
		for _, r := range p.ranks {
			c.count(priorityGroup, p.name, r.since, chromeArgs{Priority: &r.priority})
		}
	}
}

func (t *Timeline) writeNotes(c *chromeWriter) {
	for _, n := range t.notes {
		on := trackOf(sbcGroup, n.sbc)
		if n.run != nil {
			on = trackOf(stateGroup, n.run.process.index)
		}
		category := [...]string{marks: "mark", stdout: "stdout", stderr: "stderr"}[n.stream]
		c.instant(on, category, cmp.Or(n.text, "(an empty line)"), n.time, chromeArgs{Line: n.place.line, Source: n.place.source})
	}
}

// writeTotals puts each process's row of the page's table at the end of its track.
func (t *Timeline) writeTotals(c *chromeWriter) {
	for _, p := range t.processes {
		if len(p.spans) == 0 {
			continue
		}
		sums := p.totals()
		args := chromeArgs{Running: new(micros(sums.times[running])), Ready: new(micros(sums.times[ready])), Waiting: new(micros(sums.times[waiting]))}
		for _, s := range sums.longest {
			text := duration(s.length()) + ": " + s.activity
			if s.place.line != "" {
				text += ", at " + s.place.line
			}
			args.LongestWaits = append(args.LongestWaits, text)
		}
		c.instant(trackOf(stateGroup, p.index), "totals", "totals", p.spans[len(p.spans)-1].end, args)
	}
}

func (t *Timeline) writeInversions(c *chromeWriter) {
	for i, v := range t.inversions {
		on, args := trackOf(inversionGroup, i), chromeArgs{Text: v.String()}
		if i == 0 {
			c.name("process_name", on, "Priority inversions")
		}
		c.name("thread_name", on, v.waiter.name+" waits for "+v.blocker.name)
		for _, e := range v.episodes {
			c.slice(on, "inversion", "priority inversion", e.start, e.end, args)
		}
	}
}
