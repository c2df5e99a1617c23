package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/concurrent-c/backplane/host"
)

const statusTestFailed = 1

type testOptions struct {
	host.TestOptions
	json, list bool
}

func testCommand() *cobra.Command {
	o := testOptions{TestOptions: host.TestOptions{Build: host.BuildOptions{Diagnostics: os.Stderr}, ParseFlags: parseTestFlags, Reword: withFlagNames}}
	cmd := &cobra.Command{
		Use:   "test [flags] PATH...",
		Short: "Boot programs and check what they do",
		Long: `Boot programs and check what they do.

PATH is a program, or a folder to search for .cc, .cpp and .c files. A test
passes if it ends with status 0 and prints what FILE.expected holds, if there
is such a file. FILE.stdin is its input. Directives in the program's comments
say how to run it, and what else to expect:

  backplane: sbcs 1,2            backplane: args one "two words"
  backplane: status 121          backplane: stdin "a line\n"
  backplane: stderr REGEXP       backplane: env NAME=VALUE
  backplane: timeout 10s         backplane: flags --stack 64K
  backplane: skip REASON         backplane: with parts/other.c
  backplane: board unix          backplane: machines 2,3
  backplane: disk 1M

These directives hold a dialogue with the program, one step after another:

  backplane: send "text\n"       backplane: serial send "text\n"
  backplane: expect REGEXP       backplane: serial expect REGEXP

A folder with Go test files has its tests and examples run, each as a case of
its own. PATH may also be an import path, such as sync or container/...
A Go main package is a test if it has a main.go.expected.

The exit status is 1 if a test failed, and 125 if there was none to run.`,
		Example: `  # Run every test in a folder on one SBC, and again on four.
  backplane test --sbcs 1,4 tests

  # Save what a program prints as its expected output.
  backplane test --update tests/sum.cc

  # Try 100 schedules, and print the command that replays the first to fail.
  backplane test --check --explore 100 tests/sum.cc`,
		DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, paths []string) error {
			if len(paths) == 0 {
				return usageError(cmd, errors.New("no program or folder to test"))
			}
			return o.run(cmd.Context(), paths)
		},
	}
	flags := cmd.Flags()
	settingsFlags(flags, &o.Build, &o.Machine)
	flags.Func("board", "run each test on each board in this `list`, such as virt,unix (default virt, or the test's own)", func(list string) error {
		o.Boards = nil
		for name := range strings.SplitSeq(list, ",") {
			if name = strings.TrimSpace(name); name == "" {
				return errors.New("give virt, unix or virt,unix")
			}
			o.Boards = append(o.Boards, host.Board(name))
		}
		return nil
	})
	flags.Func("sbcs", "boot each test on each number of SBCs in this `list`, such as 1,2,4 (default 4)", func(list string) (err error) {
		o.SBCs, err = host.ParseSBCs(list)
		return err
	})
	flags.Func("filter", "run only the tests whose path matches this `regexp`", func(pattern string) (err error) {
		o.Filter, err = regexp.Compile(pattern)
		return err
	})
	flags.Func("exclude", "leave out the tests whose path matches this `regexp`; it may be repeated", func(pattern string) (err error) {
		if _, err = regexp.Compile(pattern); err == nil && o.Exclude != nil {
			pattern = fmt.Sprintf("(?:%s)|(?:%s)", o.Exclude, pattern)
		}
		if err == nil {
			o.Exclude, err = regexp.Compile(pattern)
		}
		return err
	})
	flags.Func("shard", "split the tests into N parts and run only part K, given as `K/N`", func(text string) error {
		shard, shards, _ := strings.Cut(text, "/")
		o.Shard, _ = strconv.Atoi(shard)
		if o.Shards, _ = strconv.Atoi(shards); o.Shard < 1 || o.Shard > o.Shards {
			return errors.New("give K/N with K from 1 to N, such as 2/4")
		}
		return nil
	})
	flags.Func("repeat", "boot each test this `number` of times, and report the first that fails", func(text string) (err error) {
		if o.Repeat, err = strconv.Atoi(text); err != nil || o.Repeat < 1 {
			return errors.New("give a number of boots, at least 1")
		}
		return nil
	})
	flags.Func("run", "run only the programs, Go tests and examples whose names match this `regexp`, as go test does", func(pattern string) (err error) {
		o.Run, err = regexp.Compile(pattern)
		return err
	})
	flags.Func("skip", "leave out the Go tests and examples whose names match this `regexp`, as go test does", func(pattern string) (err error) {
		o.Skip, err = regexp.Compile(pattern)
		return err
	})
	flags.BoolVar(&o.Short, "short", false, "tell Go tests to leave out their long parts, as go test does")
	flags.Func("explore", "boot each test under this `number` of seeded schedules, and report the first that fails", func(text string) (err error) {
		if o.Explore, err = strconv.Atoi(text); err != nil || o.Explore < 1 {
			return errors.New("give a number of schedules, at least 1")
		}
		return nil
	})
	flags.IntVarP(&o.Jobs, "jobs", "j", runtime.GOMAXPROCS(0), "the `number` of builds and boots at a time")
	flags.StringVar(&o.Artifacts, "artifacts", host.DefaultArtifacts, "keep each failure's output, process table and core file in this `folder`")
	flags.StringVar(&o.JUnit, "junit", "", "write JUnit XML to this `file`")
	flags.StringVar(&o.Coverage, "coverage", "", "write line coverage to this lcov `file`, and print a summary")
	flags.BoolVar(&o.Machine.Trace, "trace", false, "keep a timeline, trace.html, with each failure")
	flags.BoolVar(&o.Update, "update", false, "save each test's output as FILE.expected, if nothing else fails and every boot prints the same")
	flags.BoolVar(&o.FailFast, "fail-fast", false, "stop at the first failure, and skip the other tests")
	flags.BoolVar(&o.json, "json", false, "write the results as JSON to standard output, and progress to standard error")
	flags.BoolVar(&o.Strict, "strict", false, "fail a test that prints what no FILE.expected or stderr directive expects")
	flags.BoolVar(&o.list, "list", false, "list the tests, and run none")
	return cmd
}

// settingsFlags are the flags of run that serve for tests too.
func settingsFlags(flags *pflag.FlagSet, build *host.BuildOptions, machine *host.Options) {
	shared := pflag.NewFlagSet("", pflag.ContinueOnError)
	machineFlags(shared, machine)
	machinesFlags(shared, machine)
	buildFlags(shared, build)
	shared.VisitAll(func(f *pflag.Flag) {
		if f.Name != "sbcs" && f.Name != "dir" {
			flags.AddFlag(f)
		}
	})
	flags.StringVar(&machine.Dir, "dir", "", "the `folder` whose files the programs may use (default an empty one for each boot)")
	flags.DurationVar(&machine.Timeout, "timeout", host.DefaultTestTimeout, "the `time` limit of each boot")
}

func checkSettings(machine host.Options) error {
	if machine.Timeout <= 0 {
		return fmt.Errorf("--timeout must be more than 0, not %v", machine.Timeout)
	}
	return checkMachine(machine)
}

// parseTestFlags applies the words of a test's flags directive.
func parseTestFlags(words []string, build *host.BuildOptions, machine *host.Options) error {
	flags, givenBuild, givenMachine := pflag.NewFlagSet("", pflag.ContinueOnError), *build, *machine
	flags.SetOutput(io.Discard)
	settingsFlags(flags, build, machine)
	*build, *machine = givenBuild, givenMachine // defining a flag has set it to its default
	if err := flags.Parse(words); err != nil {
		return err
	}
	if flags.NArg() != 0 {
		return fmt.Errorf("%q is not a flag", flags.Arg(0))
	}
	return checkSettings(*machine)
}

func (o *testOptions) run(ctx context.Context, paths []string) error {
	if o.Jobs < 1 {
		return fmt.Errorf("--jobs must be at least 1, not %d", o.Jobs)
	}
	if err := checkSettings(o.Machine); err != nil {
		return err
	}
	switch {
	case o.list:
		o.List = &stdout
	case o.json:
		o.Progress, o.JSON = os.Stderr, os.Stdout
	default:
		o.Progress = &stdout
	}
	passed, err := host.Test(ctx, o.TestOptions, paths...)
	if e, ok := errors.AsType[*host.OptionError](err); ok && errors.Is(e, host.ErrNoMatch) {
		if e.Option == "Filter" {
			return fmt.Errorf("no tests match --filter %s", o.Filter)
		}
		return fmt.Errorf("no tests match --run %s, which is tried on names; --filter is for paths", o.Run)
	}
	if err == nil && !passed {
		return exitStatus(statusTestFailed)
	}
	return err
}
