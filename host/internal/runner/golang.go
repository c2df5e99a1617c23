package runner

import (
	"cmp"
	"go/build"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/concurrent-c/backplane/internal/toolchain/goprogram"
)

const (
	goTestSuffix = "_test.go"
	goMain       = "main.go"

	// maxGoOutput is large, for the results are part of it.
	maxGoOutput = 64 << 20
	// frameMark begins each line that package testing itself prints.
	frameMark = "\x16"
)

// hiddenFromGo reports whether the go command's "..." passes a name over.
func hiddenFromGo(name string) bool { return name == "testdata" || name == "vendor" || name[0] == '_' }

// addPackage adds the kind of test that is a Go package's tests, all in one boot.
func (f *finder) addPackage(dir string) {
	if f.named[absolute(dir)] {
		return
	}
	f.named[absolute(dir)] = true
	if drivesMachines(dir) {
		return
	}
	t := &Test{Path: dir, Go: true, Settings: f.Settings, given: f.Defaults, boards: f.Boards, sbcs: f.SBCs, cases: true}
	if goroot, _, ok := goprogram.Standard(absolute(dir)); ok && t.Machine.Dir == "" { // its tests read other folders of GOROOT
		t.Machine.Root, t.Machine.Dir = goroot, absolute(dir)
	}
	t.Machine.Dir = cmp.Or(t.Machine.Dir, dir)
	t.Machine.Args = []string{filepath.Base(absolute(dir)) + ".test", "-test.v=test2json", "-test.paniconexit0", "-test.run=" + f.Run}
	t.Machine.Args = append(t.Machine.Args, f.GoFlags...)
	f.tests = append(f.tests, t)
}

// drivesMachines reports whether a package's tests use package host, and so are for plain go test.
func drivesMachines(dir string) bool {
	const host = "github.com/concurrent-c/backplane/host"
	pkg, _ := build.ImportDir(dir, 0) // with an error, it still has what could be read
	return slices.ContainsFunc(slices.Concat(pkg.Imports, pkg.TestImports, pkg.XTestImports), func(path string) bool {
		return path == host || strings.HasPrefix(path, host+"/")
	})
}

var (
	goEvent    = regexp.MustCompile(`^\s*(?:===|---) (\w+):? *([^/\s]*)(\S*)(?: \(([\d.]+)s\))?`)
	goVerdicts = map[string]Verdict{"PASS": Passed, "FAIL": Failed, "SKIP": Skipped}
)

// goCases reads the tests and examples from a package's output. Subtests count
// as part of their test. One that never ended has no verdict.
func goCases(boot *Result, stdout string) (cases []*Result) {
	named, printed := map[string]*Result{}, map[*Result][]byte{}
	var current *Result
	for line := range strings.Lines(stdout) {
		text, frame, _ := strings.Cut(line, frameMark)
		printed[current] = append(printed[current], text...)
		m := goEvent.FindStringSubmatch(frame)
		if m == nil {
			continue
		}
		event, name, subtest := m[1], m[2], m[3]
		if event == "RUN" && named[name] == nil {
			named[name] = &Result{Path: boot.Path, Case: name, Variant: boot.Variant, Runs: boot.Runs, Schedules: boot.Schedules}
			cases = append(cases, named[name])
		}
		switch current = named[name]; {
		case current == nil:
		case subtest != "" && event == "FAIL":
			printed[current] = append(printed[current], frame...)
		case subtest != "":
		case event == "PAUSE":
			current.Verdict, current.Message = Skipped, "the program ended before its turn"
		default:
			current.Verdict, current.Message = goVerdicts[event], ""
			current.Seconds, _ = strconv.ParseFloat(m[4], 64)
		}
	}
	for _, c := range cases {
		c.Stdout = clip(string(printed[c]))
	}
	return cases
}

// split gives a boot's result, which has been judged as a whole, its cases.
func (r *Result) split(tr *trial) {
	stdout, _ := tr.stdout.text()
	r.cases = goCases(r, stdout)
	// With status 1 package testing has ended in good order. Any other ending needs a result of its own.
	explained := r.Verdict == Passed || tr.ending.Status() == 1 && slices.ContainsFunc(r.cases, (*Result).bad)
	blame := func(c *Result) {
		c.Verdict, c.Message, c.Status, c.Processes = r.Verdict, r.Message+"; no later test has run", r.Status, r.Processes
		explained = true
	}
	for _, c := range r.cases {
		if c.Verdict == "" {
			if blame(c); !c.bad() {
				c.Verdict, c.Message = Failed, "the program ended in mid-test"
			}
		}
	}
	if last := len(r.cases) - 1; !explained && last >= 0 && r.cases[last].bad() { // it has panicked
		blame(r.cases[last])
	}
	for _, c := range r.cases {
		if c.bad() {
			c.Stderr, c.explanation, c.Artifacts, c.kept, c.Trace = r.Stderr, r.explanation, r.Artifacts, r.kept, r.Trace
			c.Seed, c.Replay = r.Seed, r.Replay
		} else if c.Verdict == Skipped && c.Message == "" {
			c.Message = strings.TrimSpace(c.Stdout)
		}
	}
	if !explained {
		r.cases = append(r.cases, r)
	} else if len(r.cases) == 0 {
		r.Verdict, r.Message, r.Stdout, r.Stderr = Skipped, "no test to run", "", ""
	}
}
