package tests

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/internal/toolchain"
)

// taskPackages are the folders of those that Go programs import.
var taskPackages = words("./tasks ./locks ./smp")

func TestGoPackagesOnTheBoard(t *testing.T) {
	t.Parallel()
	for _, dir := range taskPackages {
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
		cmd := exec.Command("go", append(words("list -deps -f {{.Module}}"), taskPackages...)...)
		cmd.Dir, cmd.Env = "..", append(cmd.Environ(), "GOOS="+system)
		r := finish(t, cmd)
		r.expect(0, r.stdout)
		for _, module := range words(r.stdout) {
			if module != "<nil>" && module != toolchain.Module {
				t.Errorf("on %s they need %s", system, module)
			}
		}
	}
}
