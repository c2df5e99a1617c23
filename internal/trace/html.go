package trace

import (
	_ "embed"
	"encoding/json"
	"html"
	"io"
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
	//go:embed page/input.js
	inputJS string
)

// pageData is what page/model.js unpacks. The long lists are rows of numbers
// laid end to end, with each text as its index in Texts.
type pageData struct {
	SBCs      int           `json:"sbcs"`
	Machines  int           `json:"machines,omitempty"`
	SBCNames  []string      `json:"sbcNames,omitempty"` // only with Machines
	Events    uint64        `json:"events"`
	Start     int64         `json:"start"`
	End       int64         `json:"end"`
	Processes []pageProcess `json:"processes"`
	Texts     []string      `json:"texts"`
	Spans     []int64       `json:"spans"`
	Arrows    []int64       `json:"arrows"`
	Services  []int64       `json:"services"`
}

type pageProcess struct {
	Name string `json:"name"`
	SBC  int    `json:"sbc"`
}

func (t *Timeline) pack() *pageData {
	d := &pageData{
		SBCs: t.sbcs, Machines: t.machines, Events: t.events, Start: t.start, End: t.end,
		Processes: []pageProcess{}, Spans: []int64{}, Arrows: []int64{}, Services: []int64{},
	}
	for sbc := 0; sbc < t.sbcs && t.machines != 0; sbc++ {
		d.SBCNames = append(d.SBCNames, t.sbcName(sbc))
	}
	indexes := map[string]int64{}
	text := func(s string) int64 {
		i, known := indexes[s]
		if !known {
			i = int64(len(d.Texts))
			indexes[s], d.Texts = i, append(d.Texts, s)
		}
		return i
	}
	for _, p := range t.processes {
		d.Processes = append(d.Processes, pageProcess{p.name, p.sbc})
	}
	for _, s := range t.spans {
		d.Spans = append(d.Spans, int64(s.process.index), int64(s.sbc), int64(s.kind), s.start, s.end-s.start, text(s.activity), text(s.outcome))
	}
	for _, a := range t.arrows {
		d.Arrows = append(d.Arrows, int64(a.kind), int64(a.from.process.index), int64(a.from.sbc), int64(a.to.process.index), int64(a.to.sbc),
			a.from.time, a.to.time-a.from.time, text(a.text))
	}
	for _, s := range t.services {
		d.Services = append(d.Services, int64(s.server.index), s.start, s.end-s.start, text(s.transaction), text(s.caller))
	}
	return d
}

// writeHTML does without html/template, which would add megabytes to every unix executable.
func (t *Timeline) writeHTML(w io.Writer) error {
	data, err := json.Marshal(t.pack()) // this escapes "<", so no name can end the script
	if err != nil {
		return err
	}
	warnings := ""
	for _, warning := range t.Warnings() {
		warnings += `<p class="warning">` + escaped(warning) + "</p>"
	}
	_, err = strings.NewReplacer(
		"{{version}}", strconv.Itoa(Version), "{{program}}", escaped(t.Program), "{{ending}}", escaped(t.Ending), "{{warnings}}", warnings,
		"{{data}}", string(data), "{{style}}", pageCSS, "{{script}}", modelJS+drawJS+inputJS,
	).WriteString(w, pageHTML)
	return err
}

func escaped(text string) string { return html.EscapeString(snapshot.Printable(text)) }
