package runner

import (
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/internal/snapshot/report"
)

// The files that are kept of a failure.
const (
	reportFile    = "failure.txt"
	stdinFile     = "stdin"
	stdoutFile    = "stdout"
	stderrFile    = "stderr"
	processesFile = "processes.txt"
	coreFile      = "core"
	diskFile      = "disk.img"
	traceFile     = "trace.html"
)

// evidence is the folder for one result's files.
type evidence struct{ dir string }

// evidenceOf mirrors the test's path beneath root, which it cannot leave.
// No step is hidden, for the upload steps of CI services skip hidden folders.
func evidenceOf(root string, r *Result) evidence {
	steps := strings.Split(r.Path, string(filepath.Separator))
	for i, step := range steps {
		if step == "" || step[0] == '.' {
			steps[i] = "_" + step
		}
	}
	// The suffix keeps the folder from being taken for the test, or from colliding with it.
	return evidence{filepath.Join(root, filepath.Join(steps...)+".failed", strings.ReplaceAll(r.Variant.String(), " ", ","))}
}

// clear removes what an earlier run kept, and nothing else.
func (e evidence) clear() {
	for _, name := range []string{reportFile, stdinFile, stdoutFile, stderrFile, processesFile, coreFile, diskFile, traceFile} {
		os.Remove(filepath.Join(e.dir, name))
	}
	os.Remove(e.dir)
}

// input names a file from which a replay can read stdin.
func (e evidence) input(stdin string) string {
	if stdin == "" {
		return os.DevNull
	}
	return filepath.Join(e.dir, stdinFile)
}

func (e evidence) keep(tr *trial, r *Result) {
	if !tr.ran {
		return
	}
	var table strings.Builder
	r.kept = "its output"
	if tr.machine != nil {
		r.kept = "process table and core file"
		core.Capture(*tr.machine).Report().Table(&table)
	} else if tr.snapshot != nil {
		r.kept = "process table"
		report.Reporter{Snapshot: tr.snapshot}.Table(&table)
	}
	r.Processes = clip(table.String())
	if err := e.write(tr, table.String(), r); err != nil {
		r.Message += "; its evidence could not be kept: " + err.Error()
	}
}

func (e evidence) write(tr *trial, table string, r *Result) error {
	if err := os.MkdirAll(e.dir, 0o777); err != nil {
		return err
	}
	var errs []error
	write := func(name, text string) {
		errs = append(errs, os.WriteFile(filepath.Join(e.dir, name), []byte(text), 0o666))
	}
	r.Artifacts = e.dir
	if tr.trace != nil {
		var page strings.Builder
		errs, r.Trace = append(errs, tr.trace(&page)), filepath.Join(e.dir, traceFile)
		write(traceFile, page.String())
	}
	stdout, _ := tr.stdout.text()
	stderr, _ := tr.stderr.text()
	write(reportFile, r.headline()+"\n"+r.details())
	write(stdoutFile, stdout)
	write(stderrFile, tr.diagnostics+stderr+tr.explanation)
	if table != "" {
		write(processesFile, table)
	}
	if tr.machine != nil {
		errs = append(errs, core.WriteFile(filepath.Join(e.dir, coreFile), *tr.machine))
	}
	if tr.disk != "" {
		errs = append(errs, copyImage(filepath.Join(e.dir, diskFile), tr.disk))
	}
	if tr.input() != "" && (r.Replay != "" || tr.dialogue != nil) {
		write(stdinFile, tr.input())
	}
	return errors.Join(errs...)
}
