package runner

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/host/internal/coverage"
)

// Version is the format of the JSON report. Adding a field does not change it.
const Version = 1

// Verdict is what came of a test in one variant.
type Verdict string

// A test that failed did the wrong thing. After an error, nothing is known of it.
const (
	Passed  Verdict = "passed"
	Failed  Verdict = "failed"
	Error   Verdict = "error"
	Skipped Verdict = "skipped"
)

// Result is one boot of one test, or one Go test in such a boot.
type Result struct {
	Path string `json:"path"`
	Case string `json:"case,omitempty"` // a Go test in the package at Path
	Variant
	Verdict   Verdict `json:"verdict"`
	Message   string  `json:"message,omitempty"`
	Status    *int    `json:"status,omitempty"` // as backplane run would have it
	Seconds   float64 `json:"seconds"`
	Schedules int     `json:"schedules,omitempty"` // how many were explored
	Runs      int     `json:"runs,omitempty"`      // how many boots there were, if each was to be repeated
	Seed      *uint64 `json:"seed,omitempty"`      // of the schedule that failed
	Replay    string  `json:"replay,omitempty"`    // a shell command
	Diff      string  `json:"diff,omitempty"`
	Stdout    string  `json:"stdout,omitempty"`
	Stderr    string  `json:"stderr,omitempty"`
	Processes string  `json:"processes,omitempty"`
	Artifacts string  `json:"artifacts,omitempty"`
	Trace     string  `json:"trace,omitempty"` // a file among the artifacts

	cases       []*Result // if any, they are reported in its place
	explanation string    // of the ending: the last part of Stderr
	kept        string    // what the artifacts are
}

// Report is a whole run.
type Report struct {
	Version     int       `json:"version"`
	Started     time.Time `json:"started"`
	Seconds     float64   `json:"seconds"`
	Interrupted bool      `json:"interrupted"`
	FailedFast  bool      `json:"failed_fast,omitempty"` // a failure has kept some tests from running
	Tally
	Updated  []string          `json:"updated,omitempty"` // the expected files that were written
	Coverage *coverage.Summary `json:"coverage,omitempty"`
	Results  []*Result         `json:"results"`
}

// Tally counts results by verdict.
type Tally struct {
	Passed  int `json:"passed"`
	Failed  int `json:"failed"`
	Errors  int `json:"errors"`
	Skipped int `json:"skipped"`
}

func (t *Tally) count(v Verdict) {
	*map[Verdict]*int{Passed: &t.Passed, Failed: &t.Failed, Error: &t.Errors, Skipped: &t.Skipped}[v]++
}

// OK reports whether nothing has gone wrong.
func (t Tally) OK() bool { return t.Failed+t.Errors == 0 }

func (t Tally) summary() string {
	text := fmt.Sprintf("%d passed, %d failed", t.Passed, t.Failed)
	if t.Errors != 0 {
		text += fmt.Sprintf(", %d in error", t.Errors)
	}
	if t.Skipped != 0 {
		text += fmt.Sprintf(", %d skipped", t.Skipped)
	}
	return text
}

func seconds(d time.Duration) float64 { return float64(d.Milliseconds()) / 1000 }

func (r *Report) total(took time.Duration, interrupted bool) {
	r.Seconds, r.Interrupted = seconds(took), interrupted
	boots := r.Results
	r.Results = []*Result{}
	for _, boot := range boots {
		r.Results = append(r.Results, boot.parts()...)
	}
	for _, result := range r.Results {
		r.count(result.Verdict)
	}
}

// WriteJSON writes the report as one value.
func (r *Report) WriteJSON(w io.Writer) error {
	out := json.NewEncoder(w)
	out.SetIndent("", "  ")
	return out.Encode(r)
}

func oneLine(text string) string { return strings.ReplaceAll(visible(text), "\n", `\n`) }

func (r *Result) name() string {
	return oneLine(strings.TrimSuffix(r.Path+" "+r.Case, " ")) + " " + r.Variant.String()
}

// parts are the results that are reported for a boot.
func (r *Result) parts() []*Result {
	if len(r.cases) != 0 {
		return r.cases
	}
	return []*Result{r}
}

func (r *Result) bad() bool { return r.Verdict == Failed || r.Verdict == Error }

func (r *Result) headline() string {
	name := r.name()
	if r.Seed != nil {
		name += fmt.Sprint(" seed=", *r.Seed)
	} else if r.Schedules != 0 {
		name += fmt.Sprint(" schedules=", r.Schedules)
	}
	if r.Runs != 0 && r.bad() {
		name += fmt.Sprint(" run=", r.Runs)
	} else if r.Runs != 0 {
		name += fmt.Sprint(" runs=", r.Runs)
	}
	if r.Message == "" {
		return name
	}
	return name + ": " + strings.ReplaceAll(visible(r.Message), "\n", "\n    ")
}

// details is all else that there is to say of a failure. It is indented, so that
// a program's line cannot pass for one of the runner's.
func (r *Result) details() string {
	var out strings.Builder
	section := func(title, text string) {
		if text == "" {
			return
		}
		fmt.Fprintf(&out, "  %s:\n", title)
		for line := range strings.Lines(text) {
			out.WriteString("  | " + line)
		}
	}
	if section("diff", r.Diff); r.Diff == "" {
		section("standard output", excerpt(r.Stdout))
	}
	section("standard error", excerpt(strings.TrimSuffix(r.Stderr, r.explanation))+excerpt(r.explanation))
	if r.Artifacts != "" {
		fmt.Fprintf(&out, "  %s: %s\n", r.kept, oneLine(r.Artifacts))
	}
	if r.Trace != "" {
		fmt.Fprintf(&out, "  trace: %s\n", oneLine(r.Trace))
	}
	if r.Replay != "" {
		fmt.Fprintf(&out, "  replay: %s\n", oneLine(r.Replay))
	}
	return out.String()
}
