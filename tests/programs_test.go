package tests

import (
	"path/filepath"
	"strings"
	"testing"
)

// TestPrograms puts each program under programs/ through backplane test, on 1, 2
// and 4 SBCs of both boards; docs/testing.md has the directives. It is strict: a program
// prints nothing but what FILE.expected and its stderr directives expect.
func TestPrograms(t *testing.T) {
	t.Parallel()
	list := finish(t, command(t, "programs", "test", "--list", "."))
	list.expect(0, list.stdout)
	folders := map[string][]string{}
	for _, path := range words(list.stdout) {
		folders[filepath.Dir(path)] = append(folders[filepath.Dir(path)], path)
	}
	for dir, paths := range folders {
		t.Run(dir, func(t *testing.T) {
			t.Parallel()
			for _, path := range paths {
				t.Run(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), func(t *testing.T) { runProgram(t, path) })
			}
		})
	}
}

// runProgram's evidence is kept by go test -artifacts.
func runProgram(t *testing.T, path string) {
	t.Parallel()
	args := append(words("test --strict --board virt,unix --sbcs 1,2,4 --jobs 1 --timeout 90s --artifacts"), t.ArtifactDir(), path)
	if r := finish(t, command(t, "programs", args...)); r.status != 0 || r.stderr != "" || strings.Contains(r.stdout, " skipped") {
		t.Errorf("status %d\n%s%s", r.status, r.stdout, r.stderr)
	}
}
