package runner

import (
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/core"
)

// The files that are kept of a failure.
const (
	reportFile    = "failure.txt"
	stdinFile     = "stdin"
	stdoutFile    = "stdout"
	stderrFile    = "stderr"
	processesFile = "processes.txt"
	coreFile      = "core"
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
	for _, name := range []string{reportFile, stdinFile, stdoutFile, stderrFile, processesFile, coreFile} {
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

func (e evidence) keep(tr *trial, stdin string, r *Result) {
	if !tr.ran {
		return
	}
	var table strings.Builder
	if tr.machine != nil {
		core.Capture(*tr.machine).Report().Table(&table)
	}
	r.Processes = clip(table.String())

	err := os.MkdirAll(e.dir, 0o777)
	if err == nil {
		write := func(name, text string) error { return os.WriteFile(filepath.Join(e.dir, name), []byte(text), 0o666) }
		stdout, _ := tr.stdout.text()
		stderr, _ := tr.stderr.text()
		r.Artifacts = e.dir
		err = errors.Join(
			write(reportFile, r.headline()+"\n"+r.details()),
			write(stdoutFile, stdout), write(stderrFile, tr.diagnostics+stderr+tr.explanation))
		if tr.machine != nil {
			err = errors.Join(err, write(processesFile, table.String()), core.WriteFile(filepath.Join(e.dir, coreFile), *tr.machine))
		}
		if stdin != "" && r.Replay != "" {
			err = errors.Join(err, write(stdinFile, stdin))
		}
	}
	if err != nil {
		r.Message += "; its evidence could not be kept: " + err.Error()
	}
}
