package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/host/internal/native"
	"github.com/concurrent-c/backplane/internal/cc"
	"github.com/concurrent-c/backplane/internal/toolchain/goprogram"
)

// Runner runs tests.
type Runner struct {
	Kernel    string // path of its image
	Jobs      int    // builds and boots at a time
	Explore   int    // how many seeds to try on each variant, or 0
	Artifacts string // the folder for the evidence of failures
	Progress  *Progress
	Notices   io.Writer         // is told when a kernel is being built, which is no test's output
	Reword    func(error) error // words the error that keeps a test from starting
}

// Run returns a result for each variant of each test, in their order. Once ctx
// is done, those that have not finished are skipped.
func (r *Runner) Run(ctx context.Context, tests []*Test) *Report {
	start, report := time.Now(), &Report{Version: Version, Started: time.Now().UTC().Truncate(time.Second), Results: []*Result{}}
	results := make([][]*Result, len(tests))
	for i, t := range tests {
		for _, v := range t.Variants() {
			results[i] = append(results[i], &Result{Path: t.Path, Variant: v, Verdict: Skipped, Message: "interrupted"})
		}
		report.Results = append(report.Results, results[i]...)
	}
	r.Progress.begin(len(report.Results))

	// Limiting the tests under way too keeps few images in memory, and the results near their order.
	slots := make(slots, r.Jobs)
	var underWay errgroup.Group
	underWay.SetLimit(r.Jobs)
	for i, t := range tests {
		underWay.Go(func() error {
			var work sync.WaitGroup
			images := map[cc.Board]*image{}
			for _, result := range results[i] {
				if board := result.board; images[board] == nil {
					m := new(image)
					images[board] = m
					slots.start(ctx, &work, func() { *m = r.build(ctx, t, board) })
				}
			}
			work.Wait()
			for _, result := range results[i] {
				slots.start(ctx, &work, func() { r.runVariant(ctx, t, images[result.board], result) })
			}
			work.Wait()
			return nil
		})
	}
	underWay.Wait()
	report.total(time.Since(start), ctx.Err() != nil)
	r.Progress.end(report)
	return report
}

type slots chan struct{}

// start waits for a slot, and then has group do the work in it, unless ctx is done.
func (s slots) start(ctx context.Context, group *sync.WaitGroup, work func()) {
	s <- struct{}{}
	group.Go(func() {
		defer func() { <-s }()
		if ctx.Err() == nil {
			work()
		}
	})
}

// An image is a test's program, built once for all its variants on one board.
type image struct {
	program     program
	diagnostics string
	skip        string // why it has not been built
	err         error
}

func (r *Runner) build(ctx context.Context, t *Test, board cc.Board) image {
	_, otherBoard := t.chooseBoards()
	m := image{skip: cmp.Or(t.skip, otherBoard), err: t.err}
	switch {
	case r.Explore != 0 && t.Go:
		m.err = errExploreGo
	case m.err != nil || m.skip != "":
	case r.Explore != 0 && board == cc.Unix:
		m.err = &machine.ConfigError{Field: "Explore", Err: native.ErrOnlyVirt}
	default:
		defer r.Progress.doing("building " + t.Path)()
		var diagnostics strings.Builder
		m.program, m.err = t.build(ctx, board, &diagnostics, r.Notices)
		m.diagnostics = diagnostics.String()
	}
	return m
}

// A trial is what came of one boot, or of the failure to get that far.
type trial struct {
	ending         machine.Ending
	stdout, stderr *capture
	diagnostics    string        // the compiler's
	explanation    string        // of the ending
	ran            bool          // it got as far as a boot
	machine        *core.Machine // nil on the unix board
}

// errRunaway stops a program whose output can no longer be right.
var errRunaway = errors.New("runaway output")

func (r *Runner) runVariant(ctx context.Context, t *Test, m *image, result *Result) {
	done, start := r.Progress.doing(result.name()), time.Now()
	evidence := evidenceOf(r.Artifacts, result)
	evidence.clear()
	config := t.Machine
	config.Kernel = r.Kernel
	result.apply(&config)
	seed, left := r.schedules(config)
	conclude := func(tr *trial) {
		if ctx.Err() != nil && (tr.ending.Kind == machine.Interrupted || !tr.ran) {
			return
		}
		judged := *result
		if t.judge(tr, &judged); judged.Verdict == Passed && left > 1 {
			left--
			return
		}
		*result, left = judged, 0
		if result.Seconds = seconds(time.Since(start)); result.Verdict != Passed {
			if tr.machine != nil && tr.machine.Memory.Boot.Lockstep {
				result.Seed, result.Replay = new(config.Seed), t.replay(config)+" < "+shellWord(evidence.input(t.stdin))
			}
			evidence.keep(tr, t.stdin, result)
		}
		if t.cases && tr.ran {
			result.split(tr)
		}
		r.Progress.finished(result)
	}
	fresh := func() *trial {
		return &trial{stdout: &capture{limit: maxKept}, stderr: &capture{limit: maxKept}, diagnostics: m.diagnostics}
	}
	err, skip := m.err, m.skip
	if errors.Is(err, goprogram.ErrNoTests) {
		err, skip = nil, err.Error()
	}
	if err == nil && skip != "" {
		result.Message = skip
		r.Progress.finished(result)
	} else {
		for ; err == nil && left > 0 && ctx.Err() == nil; seed++ {
			if r.Explore != 0 {
				config.Seeded, config.Seed = true, seed
				result.Schedules++
			}
			err = t.boot(ctx, m.program, config, fresh(), conclude)
		}
	}
	if err != nil {
		left = 0
		tr := fresh()
		tr.ending = machine.Ending{Kind: machine.NotStarted, Err: r.Reword(err)}
		conclude(tr)
	}
	done()
}

// boot runs the program, with its folder and its streams.
func (t *Test) boot(ctx context.Context, p program, c machine.Config, tr *trial, conclude func(*trial)) (err error) {
	if c.Dir == "" {
		if c.Dir, err = os.MkdirTemp("", "backplane-test"); err != nil {
			return fmt.Errorf("making a scratch folder: %w", err)
		}
		defer os.RemoveAll(c.Dir)
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	if t.cases {
		tr.stdout.limit = maxGoOutput
	}
	if t.stdout != nil {
		tr.stdout.limit += len(*t.stdout)
		tr.stdout.overflow = func() { stop(errRunaway) }
	}
	c.Stdin, c.Stdout, c.Stderr = strings.NewReader(t.stdin), tr.stdout, tr.stderr
	return p.run(ctx, t, c, tr, conclude)
}

// refused reports whether the compiler found fault with the program.
func (tr *trial) refused() bool { return errors.Is(tr.ending.Err, machine.ErrBuild) }
