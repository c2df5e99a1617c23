package trace

import (
	_ "embed"
	"encoding/json"
	"html"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/concurrent-c/backplane/internal/snapshot"
)

var (
	//go:embed page/page.html
	pageHTML string
	//go:embed page/page.css
	pageCSS string
	//go:embed page/model.js
	modelJS string
	//go:embed page/draw.js
	drawJS string
	//go:embed page/search.js
	searchJS string
	//go:embed page/panel.js
	panelJS string
	//go:embed page/input.js
	inputJS string
)

// pageData is what page/model.js unpacks. The long lists are rows of numbers
// laid end to end, with each text as its index in Texts.
type pageData struct {
	SBCs       int             `json:"sbcs"`
	Machines   int             `json:"machines,omitempty"`
	SBCNames   []string        `json:"sbcNames,omitempty"` // only with Machines
	Events     uint64          `json:"events"`
	Start      int64           `json:"start"`
	End        int64           `json:"end"`
	Processes  []pageProcess   `json:"processes"`
	Texts      []string        `json:"texts"`
	Spans      []int64         `json:"spans"`
	Arrows     []int64         `json:"arrows"`
	Services   []int64         `json:"services"`
	Places     [][2]string     `json:"places"` // a line's name and its text; a row has an index in these
	Notes      []int64         `json:"notes"`
	Ranks      []int64         `json:"ranks"` // none if every priority is 0
	Inversions []pageInversion `json:"inversions"`
}

type pageProcess struct {
	Name    string             `json:"name"`
	SBC     int                `json:"sbc"`
	Times   [waiting + 1]int64 `json:"times"`
	Longest []int64            `json:"longest,omitempty"` // when each of its longest waits starts
}

type pageInversion struct {
	Text     string     `json:"text"`
	Waiter   int        `json:"waiter"`
	Worst    int        `json:"worst"` // an index in Episodes
	Episodes [][2]int64 `json:"episodes"`
}

func (t *Timeline) pack() *pageData {
	d := &pageData{
		SBCs: t.sbcs, Machines: t.machines, Events: t.events, Start: t.start, End: t.end,
		Processes: []pageProcess{}, Spans: []int64{}, Arrows: []int64{}, Services: []int64{},
		Notes: []int64{}, Ranks: []int64{}, Inversions: []pageInversion{},
	}
	for sbc := 0; sbc < t.sbcs && t.machines != 0; sbc++ {
		d.SBCNames = append(d.SBCNames, t.sbcName(sbc))
	}
	text, places := indexer(&d.Texts), indexer(&d.Places)
	placeOf := func(p place) int64 { return places([2]string{p.line, p.source}) }
	for _, p := range t.processes {
		d.Processes = append(d.Processes, packProcess(p))
		for i := 0; i < len(p.ranks) && t.prioritized; i++ {
			r, lender := p.ranks[i], ""
			if r.lender != nil {
				lender = r.lender.name
			}
			d.Ranks = append(d.Ranks, int64(p.index), r.since, int64(r.priority), int64(r.own), text(lender))
		}
	}
	for _, s := range t.spans {
		d.Spans = append(d.Spans, int64(s.process.index), int64(s.sbc), int64(s.kind), s.start, s.end-s.start, text(s.activity), text(s.outcome), placeOf(s.place))
	}
	for _, a := range t.arrows {
		d.Arrows = append(d.Arrows, int64(a.kind), int64(a.from.process.index), int64(a.from.sbc), int64(a.to.process.index), int64(a.to.sbc),
			a.from.time, a.to.time-a.from.time, text(a.text))
	}
	for _, s := range t.services {
		d.Services = append(d.Services, int64(s.server.index), s.start, s.end-s.start, text(s.transaction), text(s.caller))
	}
	for _, n := range t.notes {
		process := -1
		if n.run != nil {
			process = n.run.process.index
		}
		d.Notes = append(d.Notes, int64(process), int64(n.sbc), int64(n.stream), n.time, text(n.text), placeOf(n.place))
	}
	for _, v := range t.inversions {
		packed := pageInversion{Text: v.String(), Waiter: v.waiter.index, Worst: slices.Index(v.episodes, v.worst)}
		for _, e := range v.episodes {
			packed.Episodes = append(packed.Episodes, [2]int64{e.start, e.end})
		}
		d.Inversions = append(d.Inversions, packed)
	}
	return d
}

// indexer returns a function that gives a value's index in a list, and adds it there if it is new.
func indexer[T comparable](list *[]T) func(T) int64 {
	indexes := map[T]int64{}
	return func(value T) int64 {
		i, known := indexes[value]
		if !known {
			i = int64(len(*list))
			indexes[value], *list = i, append(*list, value)
		}
		return i
	}
}

func packProcess(p *process) pageProcess {
	sums := p.totals()
	packed := pageProcess{Name: p.name, SBC: p.sbc, Times: sums.times}
	for _, s := range sums.longest {
		packed.Longest = append(packed.Longest, s.start)
	}
	return packed
}

// writeHTML does without html/template, which would add megabytes to every unix executable.
func (t *Timeline) writeHTML(w io.Writer) error {
	data, err := json.Marshal(t.pack()) // this escapes "<", so no name can end the script
	if err != nil {
		return err
	}
	warnings, lacks := "", t.Warnings()
	if t.lostTexts {
		lacks = append(lacks, "the trace holds only the last of the program's output and marks")
	}
	for _, warning := range lacks {
		warnings += `<p class="warning">` + escaped(warning) + "</p>"
	}
	_, err = strings.NewReplacer(
		"{{version}}", strconv.Itoa(Version), "{{program}}", escaped(t.Program), "{{ending}}", escaped(t.Ending), "{{warnings}}", warnings,
		"{{data}}", string(data), "{{style}}", pageCSS, "{{script}}", modelJS+drawJS+searchJS+panelJS+inputJS,
	).WriteString(w, pageHTML)
	return err
}

func escaped(text string) string { return html.EscapeString(snapshot.Printable(text)) }
