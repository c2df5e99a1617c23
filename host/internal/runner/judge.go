package runner

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/machine"
)

// judge fills in a result.
func (t *Test) judge(tr *trial, r *Result) {
	stdout, runaway := tr.stdout.text()
	if t.cases {
		stdout = strings.ReplaceAll(stdout, frameMark, "")
	}
	stderr, _ := tr.stderr.text()
	r.explanation = clip(tr.explanation)
	r.Stdout, r.Stderr = clip(stdout), clip(tr.diagnostics)+clip(stderr)+r.explanation
	if tr.ran || tr.refused() {
		r.Status = new(tr.ending.Status())
	}
	// The machine's own failures share their statuses with a program's, but no test may expect them.
	switch kind := tr.ending.Kind; {
	case tr.refused() && t.status == machine.StatusNotStarted:
	case kind == machine.NotStarted, kind == machine.Failed, kind == machine.Panicked:
		r.Verdict, r.Message = Error, tr.ending.String()
		return
	}

	var faults []string
	if d := tr.dialogue; d != nil && d.stopped { // nothing else has had its chance to be right
		r.Verdict, r.Message, r.Status = Failed, d.failure.Error(), nil
		return
	} else if d != nil && d.failure != nil {
		faults = append(faults, d.failure.Error())
	}
	switch {
	case runaway && tr.update != nil:
		r.Status = nil
		faults = append(faults, fmt.Sprintf("stopped for printing over %d MiB, which is too much for an expected file", maxUpdated>>20))
	case runaway && t.stdout != nil:
		r.Status = nil
		faults = append(faults, fmt.Sprintf("stopped for printing over %d MiB more than is expected", maxKept>>20))
	case *r.Status != t.status:
		faults = append(faults, t.wrongEnding(tr.ending))
	}
	stderrFaults := t.judgeStderr(t.withoutFolder(tr.diagnostics) + stderr + t.withoutFolder(tr.explanation))
	want, source, from := t.stdout, t.stdoutSource, ""
	if tr.update != nil {
		want, source = tr.update.expectation(stdout, len(faults)+len(stderrFaults) == 0, r.Variant)
		from = "from " + source + ", "
	}
	if want != nil && stdout != *want {
		faults = append(faults, "standard output differs "+from+firstDifference(*want, stdout))
		r.Diff = diff(source, *want, stdout)
	}
	faults = append(faults, stderrFaults...)
	if r.Verdict, r.Message = Passed, strings.Join(faults, "; "); len(faults) != 0 {
		r.Verdict = Failed
	}
}

func (t *Test) judgeStderr(stderr string) (faults []string) {
	if t.silent && stderr != "" {
		faults = append(faults, "standard error is not empty")
	}
	for _, pattern := range t.stderr {
		if !pattern.MatchString(stderr) {
			faults = append(faults, "standard error does not match "+strings.TrimPrefix(pattern.String(), byLine))
		}
	}
	return faults
}

func (t *Test) wrongEnding(e machine.Ending) string {
	switch e.Kind {
	case machine.Exited:
		return fmt.Sprintf("%v, not %d", e, t.status)
	case machine.TimedOut:
		return fmt.Sprintf("%v after %v", e, t.Timeout)
	}
	return fmt.Sprintf("%v (status %d, not %d)", e, e.Status(), t.status)
}

// withoutFolder names files as from the test's own folder, so that a pattern
// matches wherever the tests are run from.
func (t *Test) withoutFolder(text string) string {
	dir := filepath.Dir(t.Path)
	spellings := []string{regexp.QuoteMeta(dir), regexp.QuoteMeta(absolute(dir))}
	if here, err := os.Getwd(); err == nil {
		if relative, err := filepath.Rel(here, absolute(dir)); err == nil {
			spellings = append(spellings, regexp.QuoteMeta(relative))
		}
	}
	prefix, err := regexp.Compile(`(^|\s)(?:` + strings.Join(spellings, "|") + `)/`)
	if err != nil { // the folder's name is not UTF-8
		return text
	}
	return prefix.ReplaceAllString(text, "$1")
}
