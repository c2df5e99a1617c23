package host_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/host"
)

func build(t *testing.T) *host.Program {
	program, err := host.Build(t.Context(), host.BuildOptions{}, "testdata/double.cc")
	if err != nil {
		t.Fatal(err)
	}
	return program
}

func expectOptionError(t *testing.T, err error, option string) {
	t.Helper()
	if e, ok := errors.AsType[*host.OptionError](err); !ok || e.Option != option || strings.Contains(e.Error(), "--") {
		t.Errorf("%v, want an OptionError for %s that names no flag", err, option)
	}
}

func TestABadOptionIsNamedByItsField(t *testing.T) {
	program := build(t)
	for option, o := range map[string]host.Options{
		"SBCs": {SBCs: host.MaxSBCs + 1}, "Slice": {Slice: host.MinSlice - 1}, "Stack": {Stack: 1},
		"Timeout": {Timeout: -1}, "Dir": {Dir: "testdata/missing"},
	} {
		_, err := host.Boot(t.Context(), program, o)
		expectOptionError(t, err, option)
	}
	never := regexp.MustCompile("never")
	for option, o := range map[string]host.TestOptions{
		"Jobs": {Jobs: -1}, "Explore": {Explore: -1}, "SBCs": {SBCs: []int{1, 0}},
		"Filter": {Filter: never}, "Run": {Run: never}, "JUnit": {JUnit: filepath.Join(t.TempDir(), "a.cc")},
	} {
		_, err := host.Test(t.Context(), o, "testdata/double.cc")
		expectOptionError(t, err, option)
	}
}

func TestBuildErrorsAreTyped(t *testing.T) {
	source := filepath.Join(t.TempDir(), "bad.c")
	if err := os.WriteFile(source, []byte("int main(void) { return missing; }"), 0o666); err != nil {
		t.Fatal(err)
	}
	var diagnostics strings.Builder
	if _, err := host.Build(t.Context(), host.BuildOptions{Diagnostics: &diagnostics}, source); !errors.Is(err, host.ErrBuild) || !strings.Contains(diagnostics.String(), "missing") {
		t.Errorf("%v, with diagnostics %q", err, &diagnostics)
	}
	_, err := host.Build(t.Context(), host.BuildOptions{}, "../tests/testdata/monitor/version1.core")
	if !errors.As(err, new(*host.CoreFileError)) {
		t.Errorf("a core file: %v", err)
	}
}

func TestABatchMachineSurvivesCallsOutOfOrder(t *testing.T) {
	stdin, feed := io.Pipe()
	machine, err := host.Boot(t.Context(), build(t), host.Options{Args: []string{"a", "b"}, Trace: true, Batch: true, Stdin: stdin})
	if err != nil {
		t.Fatal(err)
	}
	defer machine.Close()
	format, _ := host.TraceFormatOf("trace.json")
	if _, err := machine.WriteTrace(io.Discard, format); err == nil {
		t.Error("a trace was written before Wait")
	}
	if err := machine.Stop(); !errors.Is(err, errors.ErrUnsupported) || !strings.Contains(err.Error(), "Batch") {
		t.Errorf("Stop: %v", err)
	}
	feed.Close()
	want := host.Ending{Kind: host.Exited, Code: 2}
	if first, second := machine.Wait(t.Context()), machine.Wait(t.Context()); first != want || second != want {
		t.Errorf("Wait returned %v and then %v", first, second)
	}
	var trace strings.Builder
	if _, err := machine.WriteTrace(&trace, format); err != nil || !strings.Contains(trace.String(), "doubler") {
		t.Errorf("the trace: %v\n%.200s", err, &trace)
	}
	machine.Close()
	machine.Explain(io.Discard)
	if _, err := machine.WriteTrace(io.Discard, format); err == nil {
		t.Error("a trace was written after Close")
	}
}

func TestTestNeedsNoOptions(t *testing.T) {
	if passed, err := host.Test(t.Context(), host.TestOptions{}, "testdata/double.cc"); !passed || err != nil {
		t.Errorf("passed: %v, %v", passed, err)
	}
}
