package tests

import (
	"flag"
	"go/version"
	"os/exec"
	"runtime"
	"strings"
	"testing"
)

var everyStandardTest = flag.Bool("std.all", false, "run all of Go's own tests of the packages in standardPackages, not only a few")

// standardPackages are those whose own tests must pass on the SBCs. Without -std.all
// only the tests that quick matches are run; they take little time, and measure none.
var standardPackages = []struct{ pattern, quick string }{
	{"container/...", ""},
	{"context", "."},
	{"sync", ""},
	{"time", "Zone|Location|TZData"},
	{"encoding/json", ""},
	{"archive/zip", ""},
}

// standardExceptions are the tests that skip themselves on the SBCs, each with
// the reason. Any other skip is a failure. docs/go-library.md has this list too.
var standardExceptions = map[string]string{
	"sync TestMutexMisuse": "it starts a subprocess",
	"sync TestIssue76126":  "it starts a subprocess",

	"encoding/json TestTimeDurations": "Go 1.27 skips it on every system",
}

// tooLarge is left out from Go 1.27 on, where it holds 4 GiB of names in memory. An SBC has 256 MiB.
const tooLarge = "^TestZip64LargeDirectory$"

func TestGosOwnTests(t *testing.T) {
	t.Parallel()
	for _, p := range standardPackages {
		flags := "--sbcs 2 --timeout 100s --run " + p.quick
		if *everyStandardTest {
			flags = "--sbcs 2 --timeout 60m"
		} else if p.quick == "" {
			continue
		}
		if version.Compare(runtime.Version(), "go1.27") >= 0 {
			flags += " --skip " + tooLarge
		}
		// The packages run one at a time, since some of their tests measure time.
		t.Run(p.pattern, func(t *testing.T) {
			cmd := exec.CommandContext(t.Context(), backplane, append(words("test --json "+flags), "--artifacts", t.ArtifactDir(), p.pattern)...)
			cmd.Dir = t.TempDir()
			report := decodeReport(t, finish(t, cmd))
			for _, r := range report.Results {
				name := r.Path[strings.LastIndex(r.Path, "/src/")+len("/src/"):] + " " + r.Case
				if reason := standardExceptions[name]; r.Verdict == "skipped" && reason != "" {
					t.Logf("%s is skipped: %s", name, reason)
				} else if r.Verdict != "passed" {
					t.Errorf("%s %s: %s\n%s%s", name, r.Verdict, r.Message, r.Stdout, r.Stderr)
				}
			}
			if t.Log(report.Passed, "passed"); report.Passed == 0 {
				t.Fail()
			}
		})
	}
}

func TestGoTestsByImportPath(t *testing.T) {
	t.Parallel()
	dir := folder(t, "go.mod", "module example.com/user\n\ngo 1.26.4\n", "untested/a.go", "package untested\n", "lib/lib_test.go", `package lib

import "testing"

func TestLeftOut(t *testing.T) { t.Fail() }

func TestShort(t *testing.T) {
	if !testing.Short() {
		t.Fail()
	}
}
`)
	expectVerdicts(t, runTests(t, dir, "--board unix --short --skip LeftOut example.com/user/..."), 0, "lib 1 passed")
	runTests(t, dir, "example.com/user/untested").expect(125, "", "no tests in example.com/user/untested")
	runTests(t, dir, "example.com/user/missing").expect(125, "", "example.com/user/missing: no such file")
}
