package tests

import (
	"encoding/json"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/internal/util/tools"
)

// lineCounts are by line number.
type lineCounts = map[int]int

// readLCOV returns the counts in a tracefile, by the last part of each file's path.
func readLCOV(t *testing.T, path string) map[string]lineCounts {
	t.Helper()
	files, file := map[string]lineCounts{}, ""
	for line := range strings.Lines(read(t, path)) {
		switch kind, value, _ := strings.Cut(strings.TrimSpace(line), ":"); kind {
		case "SF":
			file = filepath.Base(value)
			files[file] = lineCounts{}
		case "DA":
			number, count, _ := strings.Cut(value, ",")
			files[file][atoi(t, number)] = atoi(t, count)
		case "LF":
			if atoi(t, value) != len(files[file]) {
				t.Errorf("%s has %d lines, but says %s", file, len(files[file]), value)
			}
		}
	}
	return files
}

func atoi(t *testing.T, text string) int {
	t.Helper()
	n, err := strconv.Atoi(text)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

// markedCounts reads the count that a comment gives at the end of each line with code, for so many boots.
func markedCounts(t *testing.T, source string, boots int) lineCounts {
	counts := lineCounts{}
	for i, line := range strings.Split(source, "\n") {
		if m := regexp.MustCompile(`/[/*] =(\d+)`).FindStringSubmatch(line); m != nil {
			counts[i+1] = boots * atoi(t, m[1])
		}
	}
	return counts
}

func expectCounts(t *testing.T, name string, got, want lineCounts) {
	t.Helper()
	all := maps.Clone(want)
	maps.Copy(all, got)
	for _, line := range slices.Sorted(maps.Keys(all)) {
		have, listed := got[line]
		if count, wanted := want[line]; have != count || listed != wanted {
			t.Errorf("%s:%d has the count %d (listed: %v), want %d (%v)", name, line, have, listed, count, wanted)
		}
	}
}

// coverageOf runs tests that must end with status, and returns their counts.
func coverageOf(t *testing.T, dir, args string, status int) (map[string]lineCounts, result) {
	t.Helper()
	out := t.TempDir()
	r := finish(t, command(t, dir, append(words("test --json "+args), "--coverage", out+"/lcov.info", "--artifacts", out)...))
	if r.status != status {
		t.Fatalf("status %d, want %d:\n%s", r.status, status, r.stderr)
	}
	return readLCOV(t, out+"/lcov.info"), r
}

func TestCoverageCountsEachLineOfTheLanguage(t *testing.T) {
	t.Parallel()
	got, _ := coverageOf(t, "testdata/coverage", "--board virt,unix --sbcs 1,4 --slice 100us language.cc classes.cpp", 0)
	if len(got) != 2 {
		t.Errorf("these files are counted: %v", slices.Collect(maps.Keys(got)))
	}
	for name, counts := range got {
		expectCounts(t, name, counts, markedCounts(t, read(t, "testdata/coverage", name), 4))
	}
}

func TestCoverageSumsOverMachines(t *testing.T) {
	t.Parallel()
	got, r := coverageOf(t, "testdata/coverage", "--board virt,unix --machines 2 --sbcs 2 language.cc", 0)
	expectCounts(t, "language.cc", got["language.cc"], markedCounts(t, read(t, "testdata/coverage/language.cc"), 2))
	if strings.Contains(r.stderr, "not counted") {
		t.Error(r.stderr)
	}
}

func TestCoverageOfSeveralMachinesOutlastsADeadlock(t *testing.T) {
	t.Parallel()
	const source = `// backplane: status 121
		process spec p() { trans void t(void); };
		process body p() { // =2
			accept t(); // =2
			delay 0; // =0
		}
		int main(void) { // =1
			create p() processor(0); // =1
			create p() processor(1); // =1
		}`
	got, _ := coverageOf(t, folder(t, "a.cc", source), "--machines 2 --sbcs 1 a.cc", 0)
	expectCounts(t, "a.cc", got["a.cc"], markedCounts(t, source, 1))
}

func TestCoverageOfPlainCIsGcovs(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/coverage")); err != nil {
		t.Fatal(err)
	}
	reference := exec.Command("sh", "-c", "gcc --coverage -c plain.c && gcc --coverage plain.o && ./a.out >/dev/null && gcov --json-format --stdout plain.c")
	reference.Dir = dir
	text, err := tools.Output(reference)
	var gcov struct {
		Files []struct {
			File  string
			Lines []struct {
				Number int `json:"line_number"`
				Count  int
			}
		}
	}
	if err != nil || json.Unmarshal([]byte(text), &gcov) != nil || len(gcov.Files) != 2 {
		t.Fatalf("%v:\n%s", err, text)
	}
	got, _ := coverageOf(t, dir, "--sbcs 1 plain.c", 0)
	for _, file := range gcov.Files {
		want, source := lineCounts{}, strings.Split(read(t, dir, file.File), "\n")
		for _, line := range file.Lines {
			if strings.TrimSpace(source[line.Number-1]) != "}" {
				want[line.Number] += line.Count
			}
		}
		expectCounts(t, file.File, got[filepath.Base(file.File)], want)
	}
}

func TestCoverageOutlastsAnyEnd(t *testing.T) {
	t.Parallel()
	const shared = "int twice(int n) // =2\n{\n return 2 * n; // =2\n}\n"
	const head = "// backplane: with twice.c\nint twice(int);\n"
	sources := map[string]string{
		"twice.c": shared,
		"deadlock.cc": head + `process spec p() { trans void t(void); };
			process body p() { accept t(); } // =1
			int main(void) { // =1
				process p one = create p(); // =1
				twice(1); // =1
			}`,
		"fault.c": head + `int main(void) { // =1
				int n = twice(0); // =1
				*(volatile int *)0 = n; // =1
				return 0; // =0
			}`,
		// Its only step fails when it waits for input, and it is then killed.
		"killed.c": `// backplane: expect never
			// backplane: send "x"
			int getchar(void);
			int main(void) { // =1
				getchar(); // =1
				return 0; // =0
			}`,
	}
	var files []string
	for name, text := range sources {
		files = append(files, name, text)
	}
	got, r := coverageOf(t, folder(t, files...), "--board virt,unix --sbcs 2 .", 1)
	for name, text := range sources {
		expectCounts(t, name, got[name], markedCounts(t, text, 2))
	}
	const summary = "coverage: 84.6%, 11 of 13 lines\n  100.0%   4 of  4  deadlock.cc\n   75.0%   3 of  4  fault.c  not run: 6\n"
	if !strings.Contains(r.stderr, summary) || !strings.Contains(r.stdout, `"covered": 11`) {
		t.Errorf("the summary:\n%s", r.stderr)
	}
}

func TestCoverageSaysWhatItCannotCount(t *testing.T) {
	t.Parallel()
	dir := folder(t, "a.c", hello, "old.info", "kept")
	image, _ := filepath.Abs("testdata/version1/image")
	finish(t, command(t, dir, "test", "--coverage", "old.info", image)).expect(125, "", `--coverage: .*image: .* already built`)
	finish(t, command(t, dir, words("test --coverage a.c a.c")...)).expect(125, "", `--coverage: a.c is the name of a source file`)
	if read(t, dir, "old.info") != "kept" || read(t, dir, "a.c") != hello {
		t.Error("a file has been overwritten")
	}
}
