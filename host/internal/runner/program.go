package runner

import (
	"context"
	"io"
	"path/filepath"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/host/internal/lan"
	"github.com/concurrent-c/backplane/host/internal/load"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/host/internal/native"
	"github.com/concurrent-c/backplane/internal/cc"
	"github.com/concurrent-c/backplane/internal/toolchain/goprogram"
)

// A program is a test that has been built for one board.
type program interface {
	// run fills in tr, and calls conclude while the machine can still be inspected.
	run(ctx context.Context, t *Test, c machine.Config, tr *trial, conclude func(*trial)) error
}

func (t *Test) build(ctx context.Context, board cc.Board, diagnostics, notices io.Writer) (program, error) {
	options, goTests := t.Compiler, goprogram.Options{Test: true, Diagnostics: diagnostics}
	options.Diagnostics, options.Notices = diagnostics, notices
	files := append([]string{t.Path}, t.with...)
	if filepath.Base(t.Path) == goMain {
		files[0] = filepath.Dir(t.Path)
	}
	switch {
	case board == cc.Unix && t.cases:
		p, err := native.BuildGo(ctx, goTests, files)
		return unixProgram{p}, err
	case board == cc.Unix:
		p, err := native.Build(ctx, options, files)
		return unixProgram{p}, err
	case t.cases:
		p, err := machine.BuildGo(ctx, goTests, files)
		return virtProgram{p}, err
	}
	p, err := machine.Build(ctx, options, files)
	return virtProgram{p}, err
}

type virtProgram struct{ *load.Program }

func (p virtProgram) run(ctx context.Context, t *Test, c machine.Config, tr *trial, conclude func(*trial)) error {
	if c.Program = p.Program; c.IsDistributed() {
		return runDistributed(ctx, nil, t, c, tr, conclude)
	}
	booted, err := machine.Boot(c)
	if err != nil {
		return err
	}
	defer booted.Close()
	ctx, cancel := machine.WithTimeout(ctx, t.Timeout)
	defer cancel()
	tr.ran, tr.ending = true, booted.Wait(ctx)

	var explanation strings.Builder
	booted.Explain(&explanation, tr.ending)
	tr.explanation = explanation.String()
	tr.machine = &core.Machine{Memory: booted.Memory, Program: c.Program}
	if tr.ending.Err != nil {
		tr.machine.Cause = tr.ending.Err.Error()
	}
	conclude(tr)
	return nil
}

type unixProgram struct{ *native.Program }

// reportMark begins a report.
const reportMark = "backplane: "

func (p unixProgram) run(ctx context.Context, t *Test, c machine.Config, tr *trial, conclude func(*trial)) error {
	if c.IsDistributed() {
		return runDistributed(ctx, p.Program, t, c, tr, conclude)
	}
	tr.stderr.mark = reportMark
	process, err := native.Start(p.Program, native.Config{Config: c, Timeout: t.Timeout})
	if err != nil {
		return err
	}
	defer process.Close()
	tr.ran, tr.ending = true, process.Wait(ctx)

	// The executable writes its own report. Without one, such a status is the program's own.
	var explanation strings.Builder
	if kind := tr.ending.Kind; kind == machine.Deadlocked || kind == machine.Faulted || kind == machine.TimedOut {
		explanation.WriteString(tr.stderr.cutAtMark())
		if explanation.Len() == 0 && kind != machine.TimedOut {
			tr.ending = machine.Ending{Kind: machine.Exited, Code: tr.ending.Status()}
		}
	}
	process.Explain(&explanation, tr.ending)
	tr.explanation = explanation.String()
	conclude(tr)
	return nil
}

// runDistributed runs executable, or else the program in c, on several machines.
func runDistributed(ctx context.Context, executable *native.Program, t *Test, c machine.Config, tr *trial, conclude func(*trial)) error {
	run, err := lan.Start(ctx, c, executable, t.Timeout)
	if err != nil {
		return err
	}
	defer run.Close()
	tr.ran, tr.ending = true, run.Wait(ctx)

	var explanation strings.Builder
	run.Explain(&explanation, tr.ending)
	tr.explanation = explanation.String()
	conclude(tr)
	return nil
}
