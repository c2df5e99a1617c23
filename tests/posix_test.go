package tests

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/internal/util/tools"
)

var posixSchedules = flag.Int("posix.schedules", 2, "how many seeded schedules each conformance program gets")

// TestPOSIX takes the conformance programs, which TestPrograms runs by the host's clock.
// It runs each on glibc, so that what they expect is not only our reading of the standard, and under seeds.
func TestPOSIX(t *testing.T) {
	t.Parallel()
	sources, err := filepath.Glob("programs/posix/*.c")
	if err != nil || len(sources) == 0 {
		t.Fatal("no conformance programs:", err)
	}
	for _, source := range sources {
		t.Run(strings.TrimSuffix(filepath.Base(source), ".c"), func(t *testing.T) {
			t.Parallel()
			t.Run("glibc", func(t *testing.T) { runOnGlibc(t, source) })
			t.Run("explore", func(t *testing.T) {
				args := append(words("test --strict --jobs 1 --timeout 90s --sbcs 2 --explore"),
					fmt.Sprint(*posixSchedules), "--artifacts", t.ArtifactDir(), source)
				cmd := exec.CommandContext(t.Context(), backplane, args...) // each schedule has its own time limit
				if r := finish(t, cmd); r.status != 0 || strings.Contains(r.stdout, " skipped") {
					t.Errorf("status %d\n%s%s", r.status, r.stdout, r.stderr)
				}
			})
		})
	}
}

// runOnGlibc builds a program with the host's gcc alone, and runs it in an empty folder.
func runOnGlibc(t *testing.T, source string) {
	executable := filepath.Join(t.TempDir(), "program")
	if _, err := tools.Output(exec.Command("gcc", "-O1", "-pthread", "-o", executable, source, "-lrt", "-lm")); err != nil {
		t.Fatal(err)
	}
	want, err := os.ReadFile(source + ".expected")
	if err != nil && !os.IsNotExist(err) {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), hang)
	defer cancel()
	cmd := exec.CommandContext(ctx, executable)
	cmd.Dir, cmd.Env = t.TempDir(), []string{}
	finish(t, cmd).expect(0, string(want))
}
