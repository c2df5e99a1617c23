package tests

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/internal/board/port"
)

// publicPackages returns the folders of those that users import.
func publicPackages(t *testing.T) (dirs []string) {
	list := finish(t, exec.Command("go", "list", "-e", port.Module+"/..."))
	private := regexp.MustCompile(`^(internal|cmd|tests|bench|examples)(/|$)`)
	for _, path := range words(list.stdout) {
		if dir, ok := strings.CutPrefix(path, port.Module+"/"); ok && !private.MatchString(dir) {
			dirs = append(dirs, "./"+dir)
		}
	}
	if len(dirs) < 3 {
		t.Fatalf("found only %v\n%s", dirs, list.stderr)
	}
	return dirs
}

func TestGoPackagesOnTheBoard(t *testing.T) {
	for _, dir := range publicPackages(t) {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			t.Parallel()
			r := finish(t, command(t, "..", append(words("test --sbcs 1,2,4 --jobs 1 --timeout 90s --artifacts"), t.ArtifactDir(), dir)...))
			if r.status != 0 || r.stderr != "" || !strings.Contains(r.stdout, "PASS "+filepath.Clean(dir)+" Test") {
				t.Errorf("status %d\n%s%s", r.status, r.stdout, r.stderr)
			}
		})
	}
}

func TestGoPackagesNeedOnlyTheStandardLibrary(t *testing.T) {
	t.Parallel()
	for _, system := range words("linux darwin windows") {
		cmd := exec.Command("go", append(words("list -deps -f {{.Module}}"), publicPackages(t)...)...)
		cmd.Dir, cmd.Env = "..", append(cmd.Environ(), "GOOS="+system)
		r := finish(t, cmd)
		r.expect(0, r.stdout)
		for _, module := range words(r.stdout) {
			if module != "<nil>" && module != port.Module {
				t.Errorf("on %s they need %s", system, module)
			}
		}
	}
}
