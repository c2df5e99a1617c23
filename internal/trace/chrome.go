package trace

import (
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
)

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
	Args     chromeArgs `json:"args,omitzero"`
}

type chromeArgs struct {
	Name     string `json:"name,omitempty"`
	Activity string `json:"activity,omitempty"`
	Outcome  string `json:"outcome,omitempty"`
	Caller   string `json:"caller,omitempty"`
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
	c.put(`{"displayTimeUnit":"ns","otherData":`, about)
	t.nameTracks(c)
	for _, s := range t.spans {
		args := chromeArgs{Outcome: s.outcome}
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
