package tests

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/internal/toolchain"
)

func TestPackageHostInAUsersModule(t *testing.T) {
	t.Parallel()
	checkout, _ := filepath.Abs("..")
	mod := fmt.Sprintf("module example.com/user\n\ngo 1.26.4\n\nrequire %s v0.0.0\n\nreplace %[1]s => %q\n", toolchain.Module, checkout)
	dir, temp := folder(t, "go.mod", mod, "go.sum", read(t, "..", "go.sum")), t.TempDir()
	failOn(t, os.CopyFS(dir, os.DirFS("testdata/hostuser")))

	// With the flags of this test's own build, package host comes from the build cache.
	cmd := exec.CommandContext(t.Context(), "go", "test", "-mod=mod", "-vet=off", "-ldflags=-s", "-v")
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOPROXY=off", "TMPDIR="+temp)
	r := finish(t, cmd)
	inOrder(t, r.stdout+r.stderr,
		`^--- PASS: TestPasses`,
		"user_test.go:25: expected `\\^3\\$`, but got \"2\\\\n\": 1ms has passed$",
		`^ +PID +TYPE +SBC`, `^ +1 +main +0 .*double.cc:\d+ `, `^ +2 +doubler +1 `,
		`^--- FAIL: TestFails`)
	if r.status != 1 || strings.Count(r.stdout, "PID") != 1 {
		t.Errorf("status %d:\n%s", r.status, r.stdout)
	}
	if left, _ := os.ReadDir(temp); len(left) != 0 {
		t.Errorf("it has left %v", left)
	}
}

func TestTheCommandLinksNoPackageTesting(t *testing.T) {
	t.Parallel()
	r := finish(t, exec.CommandContext(t.Context(), "go", "list", "-deps", "../cmd/backplane"))
	if r.status != 0 || strings.Contains(r.stdout, "\ntesting\n") {
		t.Errorf("status %d:\n%s%s", r.status, r.stdout, r.stderr)
	}
}
