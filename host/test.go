package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/host/internal/coverage"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/host/internal/native"
	"github.com/concurrent-c/backplane/host/internal/runner"
	"github.com/concurrent-c/backplane/internal/cc"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/toolchain"
	"github.com/concurrent-c/backplane/internal/util/outfile"
)

// Defaults of [TestOptions].
const (
	DefaultTestTimeout time.Duration = runner.DefaultTimeout
	DefaultArtifacts   string        = "backplane-artifacts"
)

// TestOptions say which tests to run, how, and where the results go.
type TestOptions struct {
	// Build and Machine hold for each test, unless its directives say otherwise. The
	// test supplies the arguments and the streams. An empty Dir gives each boot an
	// empty folder, and a zero Timeout means DefaultTestTimeout. With Trace, each failure keeps its timeline.
	Build   BuildOptions
	Machine Options

	Boards  []Board        // run each test on each of these that it is for; Build.Board if empty
	SBCs    []int          // boot each test on each of these numbers; Machine.SBCs if empty
	Filter  *regexp.Regexp // run only the tests whose paths match
	Exclude *regexp.Regexp // but not those whose paths match this
	Run     *regexp.Regexp // run only the programs, Go tests and examples whose names match
	Skip    *regexp.Regexp // leave out the Go tests and examples whose names match
	Short   bool           // testing.Short reports true in Go tests
	Explore int            // boot each test under this many seeded schedules
	Strict  bool           // fail a test that prints what nothing expects
	Jobs    int            // builds and boots at a time; 0 means GOMAXPROCS

	Shard, Shards int  // deal the tests out to so many shards, and run only this one, from 1 up
	Repeat        int  // boot each test this many times, or until it fails; 0 means 1
	FailFast      bool // skip all that is left once a test has failed
	Update        bool // write the output of each test that passes otherwise to its expected file

	List      io.Writer // if set, it receives the tests' paths, and none is run
	Progress  io.Writer // receives the results as they come, and a summary
	JSON      io.Writer // receives the whole report
	JUnit     string    // a file for JUnit XML
	Coverage  string    // a file for the line coverage, in lcov's format
	Artifacts string    // the folder for the evidence of failures; DefaultArtifacts if empty

	// ParseFlags applies the words of a test's flags directive. If it is nil, such a test is in error.
	ParseFlags func(words []string, build *BuildOptions, run *Options) error
	// Reword, if set, replaces each error that becomes a test's result.
	Reword func(error) error
}

// ParseSBCs reads a list such as "1,2,4", as the sbcs directive does.
func ParseSBCs(list string) ([]int, error) { return runner.ParseSBCs(list) }

// Test finds the tests that paths name or hold, boots them, and reports whether none
// failed. What is wrong with one test becomes its result, and is no error here.
func Test(ctx context.Context, o TestOptions, paths ...string) (passed bool, err error) {
	tests, err := o.find(paths)
	if err != nil {
		return false, err
	}
	if o.List != nil {
		for _, t := range tests {
			if _, err := fmt.Fprintln(o.List, snapshot.Printable(t.Path)); err != nil {
				return false, err
			}
		}
		return true, nil
	}
	var junit, lcov *outfile.File
	if o.JUnit != "" {
		if junit, err = claimResult("JUnit", o.JUnit); err != nil {
			return false, err
		}
		defer junit.Close()
	}
	var profile *coverage.Profile
	if o.Coverage != "" {
		if lcov, err = claimResult("Coverage", o.Coverage); err != nil {
			return false, err
		}
		defer lcov.Close()
		profile = new(coverage.Profile)
	}
	r := runner.Runner{
		Jobs: cmp.Or(o.Jobs, runtime.GOMAXPROCS(0)), Explore: o.Explore, Artifacts: cmp.Or(o.Artifacts, DefaultArtifacts),
		Repeat: o.Repeat, FailFast: o.FailFast, Update: o.Update, Coverage: profile,
		Progress: runner.NewProgress(orDiscard(o.Progress)), Notices: orDiscard(o.Build.Diagnostics), Reword: rewording(o.Reword),
	}
	if slices.ContainsFunc(tests, func(t *runner.Test) bool { return t.NeedsKernel() }) {
		if r.Kernel, err = toolchain.Image(ctx, toolchain.Kernel, r.Notices); err != nil {
			return false, err
		}
	}
	report := r.Run(ctx, tests)
	if junit != nil {
		err = junit.Fill(report.WriteJUnit)
	}
	if lcov != nil {
		err = errors.Join(err, lcov.Fill(profile.WriteLCOV))
	}
	if o.JSON != nil {
		err = errors.Join(err, report.WriteJSON(o.JSON))
	}
	return report.OK(), err
}

// claimResult opens the file that an option names for a report.
func claimResult(option, path string) (file *outfile.File, err error) {
	if err = machine.CheckResultName(path); err == nil {
		file, err = outfile.Claim(path)
	}
	if err != nil {
		return nil, &OptionError{Option: option, Err: err}
	}
	return file, nil
}

func (o TestOptions) check() error {
	switch {
	case o.Repeat < 0:
		return &OptionError{Option: "Repeat", Err: fmt.Errorf("must not be negative, as %d is", o.Repeat)}
	case (o.Shard != 0 || o.Shards != 0) && (o.Shard < 1 || o.Shard > o.Shards):
		return &OptionError{Option: "Shard", Err: fmt.Errorf("must be from 1 to the number of shards, %d, not %d", o.Shards, o.Shard)}
	case o.Coverage != "" && o.JUnit != "" && filepath.Clean(o.Coverage) == filepath.Clean(o.JUnit):
		return &OptionError{Option: "Coverage", Err: fmt.Errorf("%s is the file for JUnit XML too", o.Coverage)}
	case o.Jobs < 0:
		return &OptionError{Option: "Jobs", Err: fmt.Errorf("must not be negative, as %d is", o.Jobs)}
	case o.Explore != 0 && o.Machine.config().IsDistributed():
		return &OptionError{Option: "Explore", Err: machine.ErrOneMachine}
	case o.Explore < 0:
		return &OptionError{Option: "Explore", Err: fmt.Errorf("must not be negative, as %d is", o.Explore)}
	}
	for _, n := range o.SBCs {
		if err := (machine.Config{SBCs: n}).Check(); err != nil {
			return publicError(err)
		}
	}
	return o.Machine.Check()
}

// boards returns none if each test is to run on its own board.
func (o TestOptions) boards() (boards []cc.Board, err error) {
	option, names := "Boards", o.Boards
	if len(names) == 0 && o.Build.Board != "" {
		option, names = "Board", []Board{o.Build.Board}
	}
	for _, name := range names {
		switch board, err := name.internal(option); {
		case err != nil:
			return nil, err
		case board == cc.Unix && o.Explore != 0:
			return nil, &OptionError{Option: "Explore", Err: native.ErrOnlyVirt}
		case board == cc.Unix && o.Machine.Seeded:
			return nil, &OptionError{Option: "Seed", Err: native.ErrOnlyVirt}
		case !slices.Contains(boards, board):
			boards = append(boards, board)
		}
	}
	return boards, nil
}

func (o TestOptions) find(paths []string) ([]*runner.Test, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	d := runner.Defaults{SBCs: o.SBCs, Strict: o.Strict, ParseFlags: o.parseFlags}
	d.Machine, d.Compiler, d.Timeout = o.Machine.config(), o.Build.compiler(), cmp.Or(o.Machine.Timeout, DefaultTestTimeout)
	if len(d.SBCs) == 0 {
		d.SBCs = []int{d.Machine.SBCs}
	}
	if o.Run != nil {
		d.Run = o.Run.String()
	}
	if o.Skip != nil {
		d.GoFlags = append(d.GoFlags, "-test.skip="+o.Skip.String())
	}
	if o.Short {
		d.GoFlags = append(d.GoFlags, "-test.short")
	}
	var err error
	if d.Boards, err = o.boards(); err != nil {
		return nil, err
	}
	tests, err := runner.Find(paths, d)
	switch {
	case err != nil:
		return nil, err
	case len(tests) == 0:
		return nil, fmt.Errorf("no tests in %s: a test is a .cc, .cpp or .c file, or a Go package with tests", strings.Join(paths, ", "))
	}
	return o.choose(tests)
}

// choose narrows the tests down. Only a shard may be left with none.
func (o TestOptions) choose(tests []*runner.Test) ([]*runner.Test, error) {
	if o.Filter != nil {
		if tests = slices.DeleteFunc(tests, func(t *runner.Test) bool { return !o.Filter.MatchString(t.Path) }); len(tests) == 0 {
			return nil, &OptionError{Option: "Filter", Err: ErrNoMatch}
		}
	}
	if o.Run != nil {
		if tests = slices.DeleteFunc(tests, func(t *runner.Test) bool { return !t.Matches(o.Run) }); len(tests) == 0 {
			return nil, &OptionError{Option: "Run", Err: ErrNoMatch}
		}
	}
	if o.Exclude != nil {
		if tests = slices.DeleteFunc(tests, func(t *runner.Test) bool { return o.Exclude.MatchString(t.Path) }); len(tests) == 0 {
			return nil, &OptionError{Option: "Exclude", Err: errors.New("leaves no test to run")}
		}
	}
	if o.Coverage != "" && !slices.ContainsFunc(tests, func(t *runner.Test) bool { return t.WhyNoCoverage() == nil }) {
		return nil, &OptionError{Option: "Coverage", Err: fmt.Errorf("%s: %w", tests[0].Path, tests[0].WhyNoCoverage())}
	}
	if o.Shards != 0 {
		tests = runner.Shard(tests, o.Shard, o.Shards)
	}
	return tests, nil
}

// parseFlags shows one test's settings to o.ParseFlags in this package's types.
func (o TestOptions) parseFlags(s *runner.Settings, words []string) error {
	if o.ParseFlags == nil {
		return &OptionError{Option: "ParseFlags", Err: errors.New("is not set, so a test can have no flags directive")}
	}
	build := BuildOptions{Include: s.Compiler.Include, Define: s.Compiler.Define, Libraries: s.Compiler.Libraries, Optimize: s.Compiler.Optimize, Check: s.Compiler.Check, Leaks: s.Compiler.Leaks}
	options, args := optionsOf(s.Machine), s.Machine.Args
	options.Timeout = s.Timeout
	err := o.ParseFlags(words, &build, &options)
	s.Machine, s.Compiler, s.Timeout = options.config(), build.compiler(), cmp.Or(options.Timeout, DefaultTestTimeout)
	s.Machine.Args = args
	return err
}
