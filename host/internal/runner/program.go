package runner

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/host/internal/inspect"
	"github.com/concurrent-c/backplane/host/internal/lan"
	"github.com/concurrent-c/backplane/host/internal/load"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/host/internal/native"
	"github.com/concurrent-c/backplane/internal/cc"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/toolchain/goprogram"
	"github.com/concurrent-c/backplane/internal/trace"
)

// A program is a test that has been built for one board.
type program interface {
	// run fills in tr, and calls conclude while the machine can still be inspected.
	run(ctx context.Context, t *Test, c machine.Config, tr *trial, conclude func(*trial)) error
}

func (t *Test) build(ctx context.Context, board cc.Board, counting *counting, diagnostics, notices io.Writer) (program, error) {
	files := t.files()
	if t.isGoSource() {
		return buildGo(ctx, board, goprogram.Options{Test: t.cases, Unoptimized: t.Compiler.Optimize == "0", Diagnostics: diagnostics}, counting, files)
	}
	options := t.Compiler
	options.Diagnostics, options.Notices = diagnostics, notices
	if counting != nil {
		options.Coverage = &counting.Coverage
	}
	if board == cc.Unix {
		p, err := native.Build(ctx, options, files)
		return unixProgram{p}, err
	}
	p, err := machine.Build(ctx, options, files)
	return virtProgram{p}, err
}

// files are what t is built from. A main.go stands for its package.
func (t *Test) files() []string {
	files := append([]string{t.Path}, t.with...)
	if filepath.Base(t.Path) == goMain {
		files[0] = filepath.Dir(t.Path)
	}
	return files
}

// isGoSource reports whether t is a Go package or file, and not something that has been built from one.
func (t *Test) isGoSource() bool { return t.cases || filepath.Ext(t.Path) == ".go" }

func buildGo(ctx context.Context, board cc.Board, options goprogram.Options, counting *counting, files []string) (program, error) {
	if counting != nil {
		options.Coverage = new(goprogram.Coverage)
		defer counting.addGo(options.Coverage)
	}
	if board == cc.Unix {
		p, err := native.BuildGo(ctx, options, files)
		return unixProgram{p}, err
	}
	p, err := machine.BuildGo(ctx, options, files)
	return virtProgram{p}, err
}

type virtProgram struct{ *load.Program }

func (p virtProgram) run(ctx context.Context, t *Test, c machine.Config, tr *trial, conclude func(*trial)) error {
	if c.Program = p.Program; c.IsDistributed() {
		return runDistributed(ctx, nil, t, c, tr, conclude)
	}
	if c.Seeded && !t.cases { // the program has the name that it will have in the replay
		c.Args = append(t.files()[:1], c.Args[1:]...)
	}
	if c.Seeded && tr.dialogue != nil {
		c.Stdin = lockstepInput{tr.dialogue}
	}
	booted, err := machine.Boot(c)
	if err != nil {
		return err
	}
	defer booted.Close()
	ctx, cancel := machine.WithTimeout(ctx, t.Timeout)
	defer cancel()
	idle := func() bool { return booted.Memory.Tables().Idle(1) }
	if p.Go || c.HasDevices() { // the kernel does not know what goroutines or devices are about to do
		idle = nil
	}
	finish := tr.dialogue.begin(c.Seeded, idle, func() { booted.Sync(ctx) })
	tr.ran, tr.ending = true, booted.Wait(ctx)
	finish(tr.ending.Kind == machine.TimedOut)

	var explanation strings.Builder
	booted.Explain(&explanation, tr.ending)
	tr.explanation = explanation.String()
	tr.counting.fromMemory(booted.Memory.Copy(tr.counting.spans(p.ELF)))
	tr.machine = &core.Machine{Memory: booted.Memory, Program: c.Program}
	if tr.ending.Err != nil {
		tr.machine.Cause = tr.ending.Err.Error()
	}
	tr.offerTrace(c, func() *trace.Timeline { return inspect.Trace(booted.Memory, debuginfo.New(p.ELF)) })
	conclude(tr)
	return nil
}

// offerTrace lets the evidence have a timeline, if one has been recorded.
func (tr *trial) offerTrace(c machine.Config, read func() *trace.Timeline) {
	if !c.Trace {
		return
	}
	tr.trace = func(w io.Writer) error {
		write, err := trace.FormatOf(traceFile)
		if err != nil {
			return err
		}
		timeline := read()
		timeline.Program, timeline.Ending = c.Args[0], tr.ending.String()
		return write(timeline, w)
	}
}

type unixProgram struct{ *native.Program }

const (
	// reportMark begins a report.
	reportMark = "backplane: "
	// traceTime is how long a program that is interrupted has to write its trace.
	traceTime = 10 * time.Second
)

// traceWarning is what an executable says of a long trace. Tracing must not change a verdict.
var traceWarning = regexp.MustCompile(`backplane: the trace holds the last .*\n\z`)

func (p unixProgram) run(ctx context.Context, t *Test, c machine.Config, tr *trial, conclude func(*trial)) (err error) {
	var private string // a folder for what the program leaves to the runner
	if c.Trace = c.Trace && !p.Go; c.Trace || tr.counting != nil {
		if private, err = scratchFolder(); err != nil {
			return err
		}
		defer os.RemoveAll(private)
	}
	defer tr.counting.inFiles(&c, private)()
	if c.IsDistributed() {
		return runDistributed(ctx, p.Program, t, c, tr, conclude)
	}
	config := native.Config{Config: c, Timeout: t.Timeout}
	if c.Trace {
		config.Trace, config.TraceFile = false, filepath.Join(private, traceFile)
	}
	tr.stderr.mark = reportMark
	if err := p.runAlone(ctx, config, tr); err != nil {
		return err
	}
	if page, err := os.Open(config.TraceFile); err == nil {
		defer page.Close()
		tr.trace = func(w io.Writer) error {
			_, err := io.Copy(w, page)
			return err
		}
	}
	conclude(tr)
	return nil
}

// runAlone runs the program as one machine, and fills in tr.
func (p unixProgram) runAlone(ctx context.Context, c native.Config, tr *trial) error {
	var idle func() bool
	var deliver func()
	hangUp := func() {}
	if d := tr.dialogue; d != nil && !p.Go {
		tap, err := newTap(&c)
		if err != nil {
			return err
		}
		defer tap.close()
		idle, deliver, hangUp = tap.idle, tap.deliver, tap.hangUp
		if kill := d.stop; c.TraceFile != "" {
			d.stop = sync.OnceFunc(func() {
				tap.interrupt()
				time.AfterFunc(traceTime, kill)
			})
		}
	}
	process, err := native.Start(p.Program, c)
	if err != nil {
		return err
	}
	defer process.Close()
	finish := tr.dialogue.begin(false, idle, deliver)
	tr.ran, tr.ending = true, process.Wait(ctx)
	hangUp()
	finish(tr.ending.Kind == machine.TimedOut)

	// The executable writes its own report.
	if c.TraceFile != "" {
		tr.stderr.drop(traceWarning)
	}
	var explanation strings.Builder
	if kind := tr.ending.Kind; kind == machine.Deadlocked || kind == machine.Faulted || kind == machine.TimedOut {
		explanation.WriteString(tr.stderr.cutAtMark())
	}
	process.Explain(&explanation, tr.ending)
	tr.explanation = explanation.String()
	return nil
}

// runDistributed runs executable, or else the program in c, on several machines.
func runDistributed(ctx context.Context, executable *native.Program, t *Test, c machine.Config, tr *trial, conclude func(*trial)) error {
	finish := tr.dialogue.begin(false, nil, nil) // before the start, which a constructor that reads would hold up
	run, err := lan.Start(ctx, c, executable, t.Timeout)
	if err != nil {
		finish(false)
		return err
	}
	defer run.Close()
	if executable == nil {
		run.Keep(tr.counting.spans(c.Program.ELF))
		defer func() { tr.counting.fromMemory(run.Kept()...) }()
	}
	tr.ran, tr.ending = true, run.Wait(ctx)
	finish(tr.ending.Kind == machine.TimedOut)

	var explanation strings.Builder
	run.Explain(&explanation, tr.ending)
	tr.explanation = explanation.String()
	if kind := tr.ending.Kind; kind == machine.Deadlocked || kind == machine.Faulted || kind == machine.TimedOut {
		tr.snapshot = run.Snapshot()
	}
	tr.offerTrace(c, run.Timeline)
	conclude(tr)
	return nil
}
