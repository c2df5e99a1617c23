package runner

import (
	"go/build"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/cc"
	"github.com/concurrent-c/backplane/internal/toolchain/goprogram"
)

// What Go's tests have under go test, and so must have here: import paths, a time zone and a deadline.

// addImportPath adds the packages that a path names for the go command, and reports whether there are any.
// A file or folder of the same name comes first.
func (f *finder) addImportPath(path string) bool {
	if _, err := os.Lstat(strings.TrimSuffix(path, "...")); err == nil || path == "..." || build.IsLocalImport(path) || filepath.IsAbs(path) || cc.IsInput(path) {
		return false
	}
	dirs, matched := goprogram.TestedFolders(path)
	here := absolute(".")
	for _, dir := range dirs {
		if near, err := filepath.Rel(here, dir); err == nil && filepath.IsLocal(near) && here != "/" {
			dir = near
		}
		f.addPackage(dir)
	}
	return matched
}

// seededDeadline is go test's default. Under a seed the board's clock is not the host's, and --timeout must not change the run.
const seededDeadline = 10 * time.Minute

// surroundGo gives one boot of a Go test the runner's time zone, and the limit that t.Deadline reports.
func (t *Test) surroundGo(p program, c *machine.Config) {
	for _, name := range []string{"TZ", "ZONEINFO"} {
		if value, set := os.LookupEnv(name); set {
			c.Inherited = append(slices.Clip(c.Inherited), name+"="+value)
		}
	}
	// In one process -test.timeout would also start a timer, which would hide a deadlock.
	if _, emulated := p.(virtProgram); !emulated || !t.cases {
		return
	}
	limit := t.Timeout
	if c.Seeded {
		limit = seededDeadline
	}
	c.Args = append(slices.Clip(c.Args), "-test.timeout="+limit.String())
	if c.Root != "" { // the package is the standard library's
		c.Env = append(slices.Clip(c.Env), "GOROOT="+abi.DirPath)
	}
}
