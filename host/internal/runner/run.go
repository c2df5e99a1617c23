package runner

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/concurrent-c/backplane/host/internal/coverage"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/host/internal/native"
	"github.com/concurrent-c/backplane/internal/cc"
)

// Runner runs tests.
type Runner struct {
	Kernel    string            // path of its image
	Jobs      int               // builds and boots at a time
	Explore   int               // how many seeds to try on each variant, or 0
	Repeat    int               // how often to boot each variant, or each schedule; 0 is once
	FailFast  bool              // the first result that is bad ends the run
	Update    bool              // the output of a test that passes otherwise becomes its expected file
	Coverage  *coverage.Profile // if set, the lines that run are counted here
	Artifacts string            // the folder for the evidence of failures
	Progress  *Progress
	Notices   io.Writer         // is told when a kernel is being built, which is no test's output
	Reword    func(error) error // words the error that keeps a test from starting

	devices sync.Mutex // is held to use a disk or a serial line that a flag names
}

// errFailFast is why the tests after a failure are skipped.
var errFailFast = errors.New("another test has failed first")

// Run returns a result for each variant of each test, in their order. Once ctx
// is done, those that have not finished are skipped.
func (r *Runner) Run(ctx context.Context, tests []*Test) *Report {
	start, report := time.Now(), &Report{Version: Version, Started: time.Now().UTC().Truncate(time.Second), Results: []*Result{}}
	results := make([][]*Result, len(tests))
	for i, t := range tests {
		for _, v := range t.Variants() {
			results[i] = append(results[i], &Result{Path: t.Path, Variant: v, Verdict: Skipped})
		}
		report.Results = append(report.Results, results[i]...)
	}
	r.Progress.begin(len(report.Results))

	outer := ctx
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	updated := make([]string, len(tests))

	// Limiting the tests under way too keeps few images in memory, and the results near their order.
	slots := make(slots, r.Jobs)
	var underWay errgroup.Group
	underWay.SetLimit(r.Jobs)
	for i, t := range tests {
		underWay.Go(func() error {
			updated[i] = r.runTest(ctx, stop, slots, t, results[i])
			return nil
		})
	}
	underWay.Wait()
	why := "interrupted"
	if context.Cause(ctx) == errFailFast {
		why = errFailFast.Error()
	}
	for _, result := range report.Results {
		if result.Verdict == Skipped && result.Message == "" {
			result.Message, report.FailedFast = why, outer.Err() == nil
		}
	}
	report.Updated = slices.DeleteFunc(updated, func(path string) bool { return path == "" })
	if r.Coverage != nil {
		report.Coverage = r.Coverage.Summary()
	}
	report.total(time.Since(start), outer.Err() != nil)
	r.Progress.end(report)
	return report
}

// runTest builds t and boots its variants, each in a slot. It returns the expected file that it has written, if any.
func (r *Runner) runTest(ctx context.Context, stop context.CancelCauseFunc, slots slots, t *Test, results []*Result) (updated string) {
	var u *update
	if r.Update && !t.cases {
		u = new(update)
	}
	var work sync.WaitGroup
	images := map[cc.Board]*image{}
	for _, result := range results {
		if board := result.board; images[board] == nil {
			m := &image{update: u}
			images[board] = m
			slots.start(ctx, &work, func() { r.build(ctx, t, board, m) })
		}
	}
	work.Wait()
	for _, result := range results {
		slots.start(ctx, &work, func() {
			if r.runVariant(ctx, t, images[result.board], result); r.FailFast && slices.ContainsFunc(result.parts(), (*Result).bad) {
				stop(errFailFast)
			}
		})
	}
	work.Wait()
	if u == nil {
		return ""
	}
	return u.write(t, results, r.Progress)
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
	counting    *counting
	update      *update // shared by the test's images
}

func (r *Runner) build(ctx context.Context, t *Test, board cc.Board, m *image) {
	_, otherBoard := t.chooseBoards()
	m.skip, m.err = cmp.Or(t.skip, otherBoard, t.whyUnchecked()), t.err
	switch {
	case m.err != nil || m.skip != "":
	case r.Explore != 0 && board == cc.Unix:
		m.err = &machine.ConfigError{Field: "Explore", Err: native.ErrOnlyVirt}
	default:
		defer r.Progress.doing("building " + t.Path)()
		var diagnostics strings.Builder
		m.counting = r.newCounting(t, board)
		m.program, m.err = t.build(ctx, board, m.counting, &diagnostics, r.Notices)
		m.diagnostics = diagnostics.String()
	}
}
