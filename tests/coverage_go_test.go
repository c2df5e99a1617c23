package tests

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestCoverageOfGoPackages(t *testing.T) {
	t.Parallel()
	const plain = "int main(void) { // =1\n return 0; // =1\n}\n"
	dir := filepath.Join(userModule(t), "counted")
	if err := os.CopyFS(dir, os.DirFS("testdata/go/counted")); err != nil {
		t.Fatal(err)
	}
	// The tests of lib end in a panic, and stuck in a deadlock, on one machine and on two.
	got, r := coverageOf(t, dir, "--board virt,unix --sbcs 1 . "+folder(t, "plain.c", plain), 1)
	want := map[string]lineCounts{
		"plain.c":  markedCounts(t, plain, 2),
		"lib.go":   markedCounts(t, read(t, dir, "lib/lib.go"), 2),
		"exact.go": markedCounts(t, read(t, dir, "lib/exact.go"), 2),
		"main.go":  markedCounts(t, read(t, dir, "stuck/main.go"), 4),
		"work.go":  markedCounts(t, read(t, dir, "stuck/work/work.go"), 4),
	}
	if len(got) != len(want) || !strings.Contains(r.stderr, "\n8 passed, 2 failed") || strings.Contains(r.stderr, "not counted") {
		t.Errorf("these files are counted: %v\n%s", slices.Collect(maps.Keys(got)), r.stderr)
	}
	for name, counts := range want {
		expectCounts(t, name, got[name], counts)
	}

	goSucceeds(t, dir, "test -vet=off -covermode=count -coverprofile=go.out -run=Statements ./lib")
	compareWithGoCover(t, markedCounts(t, read(t, dir, "lib/lib.go"), 1), read(t, dir, "go.out"))
}

// compareWithGoCover checks that each of Go's blocks in lib.go has a line with its count, and each line such a block.
func compareWithGoCover(t *testing.T, counts lineCounts, profile string) {
	unmatched := maps.Clone(counts)
	for entry := range strings.Lines(profile) {
		_, block, inLib := strings.Cut(entry, "/lib.go:")
		if !inLib {
			continue
		}
		var first, last, count, other int
		if _, err := fmt.Sscanf(block, "%d.%d,%d.%d %d %d", &first, &other, &last, &other, &other, &count); err != nil {
			t.Fatal(entry, err)
		}
		matched := false
		for line, ours := range counts {
			// Some releases of Go begin a block at its first statement, and not at the brace or the colon before it.
			if line >= first-1 && line <= last && ours == count {
				matched = true
				delete(unmatched, line)
			}
		}
		if !matched {
			t.Errorf("no line has the count of %s", entry)
		}
	}
	if len(unmatched) != 0 {
		t.Errorf("go test -cover has other counts than %v:\n%s", unmatched, profile)
	}
}

func TestCoverageLeavesGosComplaintsAsTheyAre(t *testing.T) {
	t.Parallel()
	dir := folder(t, "a.go", "package main\n\nfunc main() { missing() }\n", "b.go", "package main\n\nfunc main() {\n")
	_, r := coverageOf(t, dir, "--board unix a.go b.go", 1)
	if !strings.Contains(r.stderr, "a.go:3:15: undefined: missing") || !strings.Contains(r.stderr, "b.go:4:1: syntax error") {
		t.Error(r.stderr)
	}
}
