package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/concurrent-c/backplane/internal/host"
	"github.com/concurrent-c/backplane/internal/host/runner"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/toolchain"
	"github.com/concurrent-c/backplane/internal/util/outfile"
)

const statusTestFailed = 1

type testOptions struct {
	runner.Defaults
	runner     runner.Runner
	filter     *regexp.Regexp // of paths
	names      *regexp.Regexp
	junit      string
	json, list bool
}

func testCommand() *cobra.Command {
	o := testOptions{Defaults: runner.Defaults{SBCs: []int{host.DefaultSBCs}, ParseFlags: parseTestFlags}}
	cmd := &cobra.Command{
		Use:   "test [flags] PATH...",
		Short: "Boot programs and check what they do",
		Long: `Boot programs and check what they do.

PATH is a program, or a folder to search for .cc, .cpp and .c files. A test
passes if it ends with status 0 and prints what FILE.expected holds, if there
is such a file. FILE.stdin is its input. Lines in its comments may say more:

  backplane: sbcs 1,2            backplane: args one "two words"
  backplane: status 121          backplane: stdin "a line\n"
  backplane: stderr REGEXP       backplane: env NAME=VALUE
  backplane: timeout 10s         backplane: flags --stack 64K
  backplane: skip REASON         backplane: with parts/other.c

A folder with Go test files has its tests and examples run, each as a case of
its own. A Go main package is a test if it has a main.go.expected.

The exit status is 1 if a test failed, and 125 if there was none to run.`,
		DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, paths []string) error {
			if len(paths) == 0 {
				return usageError(cmd, errors.New("no program or folder to test"))
			}
			return o.run(cmd.Context(), paths)
		},
	}
	flags := cmd.Flags()
	settingsFlags(flags, &o.Settings)
	flags.Func("sbcs", "boot each test on each number of SBCs in this `list`, such as 1,2,4 (default 4)", func(list string) (err error) {
		o.SBCs, err = runner.ParseSBCs(list)
		return err
	})
	flags.Func("filter", "run only the tests whose path matches this `regexp`", func(pattern string) (err error) {
		o.filter, err = regexp.Compile(pattern)
		return err
	})
	flags.Func("run", "run only the programs, Go tests and examples whose names match this `regexp`, as go test does", func(pattern string) (err error) {
		o.Run = pattern
		o.names, err = regexp.Compile(pattern)
		return err
	})
	flags.Func("explore", "boot each test under this `number` of seeded schedules, and report the first that fails", func(text string) (err error) {
		if o.runner.Explore, err = strconv.Atoi(text); err != nil || o.runner.Explore < 1 {
			return errors.New("give a number of schedules, at least 1")
		}
		return nil
	})
	flags.IntVarP(&o.runner.Jobs, "jobs", "j", runtime.GOMAXPROCS(0), "the `number` of builds and boots at a time")
	flags.StringVar(&o.runner.Artifacts, "artifacts", "backplane-artifacts", "keep each failure's output, process table and core file in this `folder`")
	flags.StringVar(&o.junit, "junit", "", "write JUnit XML to this `file`")
	flags.BoolVar(&o.json, "json", false, "write the results as JSON to standard output, and progress to standard error")
	flags.BoolVar(&o.Strict, "strict", false, "fail a test that prints what no FILE.expected or stderr directive expects")
	flags.BoolVar(&o.list, "list", false, "list the tests, and run none")
	return cmd
}

// settingsFlags are the flags of run that serve for tests too.
func settingsFlags(flags *pflag.FlagSet, s *runner.Settings) {
	shared := pflag.NewFlagSet("", pflag.ContinueOnError)
	machineFlags(shared, &s.Machine)
	compilerFlags(shared, &s.Compiler)
	shared.VisitAll(func(f *pflag.Flag) {
		if f.Name != "sbcs" && f.Name != "dir" {
			flags.AddFlag(f)
		}
	})
	flags.StringVar(&s.Machine.Dir, "dir", "", "the `folder` whose files the programs may use (default an empty one for each boot)")
	flags.DurationVar(&s.Timeout, "timeout", runner.DefaultTimeout, "the `time` limit of each boot")
}

func checkSettings(s runner.Settings) error {
	if s.Timeout <= 0 {
		return fmt.Errorf("--timeout must be more than 0, not %v", s.Timeout)
	}
	return s.Machine.Check()
}

func parseTestFlags(s *runner.Settings, words []string) error {
	flags, given := pflag.NewFlagSet("", pflag.ContinueOnError), *s
	flags.SetOutput(io.Discard)
	settingsFlags(flags, s)
	*s = given // defining a flag has set it to its default
	if err := flags.Parse(words); err != nil {
		return err
	}
	if flags.NArg() != 0 {
		return fmt.Errorf("%q is not a flag", flags.Arg(0))
	}
	return checkSettings(*s)
}

func (o *testOptions) find(paths []string) ([]*runner.Test, error) {
	if o.runner.Jobs < 1 {
		return nil, fmt.Errorf("--jobs must be at least 1, not %d", o.runner.Jobs)
	}
	if err := checkSettings(o.Settings); err != nil {
		return nil, err
	}
	tests, err := runner.Find(paths, o.Defaults)
	switch {
	case err != nil:
		return nil, err
	case len(tests) == 0:
		return nil, fmt.Errorf("no tests in %s: a test is a .cc, .cpp or .c file, or a Go package with tests", strings.Join(paths, ", "))
	}
	if o.filter != nil {
		if tests = slices.DeleteFunc(tests, func(t *runner.Test) bool { return !o.filter.MatchString(t.Path) }); len(tests) == 0 {
			return nil, fmt.Errorf("no tests match --filter %s", o.filter)
		}
	}
	if o.names != nil {
		if tests = slices.DeleteFunc(tests, func(t *runner.Test) bool { return !t.Matches(o.names) }); len(tests) == 0 {
			return nil, fmt.Errorf("no tests match --run %s, which is tried on names; --filter is for paths", o.names)
		}
	}
	return tests, nil
}

func (o *testOptions) run(ctx context.Context, paths []string) error {
	tests, err := o.find(paths)
	if err != nil {
		return err
	}
	if o.list {
		for _, t := range tests {
			fmt.Fprintln(&stdout, snapshot.Printable(t.Path))
		}
		return nil
	}
	var junit *outfile.File
	if o.junit != "" {
		if junit, err = outfile.Claim(o.junit); err != nil {
			return fmt.Errorf("--junit: %w", err)
		}
		defer junit.Close()
	}
	if slices.ContainsFunc(tests, func(t *runner.Test) bool { return !t.Go }) {
		if o.runner.Kernel, err = toolchain.Image(ctx, toolchain.Kernel, os.Stderr); err != nil {
			return err
		}
	}
	if o.runner.Progress = runner.NewProgress(&stdout); o.json {
		o.runner.Progress = runner.NewProgress(os.Stderr)
	}
	report := o.runner.Run(ctx, tests)
	if junit != nil {
		err = junit.Fill(report.WriteJUnit)
	}
	if o.json {
		err = errors.Join(err, report.WriteJSON(os.Stdout))
	}
	if err == nil && !report.OK() {
		return exitStatus(statusTestFailed)
	}
	return err
}
