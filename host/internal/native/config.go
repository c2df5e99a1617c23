package native

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/host/internal/machine"
)

// Config describes a run.
type Config struct {
	machine.Config               // its Program and Kernel are not used
	Timeout        time.Duration // 0 is none
	TraceFile      string        // where the program writes its timeline, if anywhere

	// Launch, if it is not nil, stands in for the command's Start.
	Launch func(*exec.Cmd) error
}

// ErrOnlyVirt is the reason for refusing what only the emulated board can do.
var ErrOnlyVirt = errors.New("is only for the virt board, not for unix")

// ErrGoTrace is the reason for refusing to trace a Go program.
var ErrGoTrace = errors.New("a Go program is traced only on the virt board")

// CheckFor returns a *machine.ConfigError if p cannot be run as c says.
func (c Config) CheckFor(p *Program) error {
	switch {
	case c.Seeded:
		return &machine.ConfigError{Field: "Seed", Err: ErrOnlyVirt}
	case c.HasDevices():
		return &machine.ConfigError{Field: c.DeviceField(), Err: ErrOnlyVirt}
	case c.Trace:
		return &machine.ConfigError{Field: "Trace", Err: fmt.Errorf("%w, which takes TraceFile", ErrOnlyVirt)}
	case p.Go && c.TraceFile != "":
		return &machine.ConfigError{Field: "TraceFile", Err: ErrGoTrace}
	case p.Go && c.SBCs != 1:
		return &machine.ConfigError{Field: "SBCs", Err: fmt.Errorf("must be 1 for a Go program on the unix board, not %d", c.SBCs)}
	}
	if c.Dir != "" {
		dir, err := os.OpenRoot(c.Dir)
		if err != nil {
			return &machine.ConfigError{Field: "Dir", Err: err}
		}
		dir.Close()
	}
	return c.Check()
}

// environment holds the settings, and then the program's own variables. Of two
// with one name it keeps the first, which is the one that getenv finds on virt.
func (c Config) environment(p *Program) ([]string, error) {
	var env []string
	set := func(wanted bool, format string, value any) {
		if wanted && !p.Go {
			env = append(env, fmt.Sprintf(format, value))
		}
	}
	trace, err := filepath.Abs(c.TraceFile)
	if err != nil && c.TraceFile != "" {
		return nil, err
	}
	set(true, "BACKPLANE_SBCS=%d", c.SBCs)
	set(true, "BACKPLANE_AUDIT=%d", 1) // of the kernel's tables at the end, as on virt
	set(c.Slice != 0, "BACKPLANE_SLICE=%dns", c.Slice)
	set(c.Stack != 0, "BACKPLANE_STACK=%d", c.Stack)
	set(c.Timeout != 0, "BACKPLANE_TIMEOUT=%dns", c.Timeout)
	set(c.TraceFile != "", "BACKPLANE_TRACE=%s", trace)

	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Concat(env, c.Env, c.Inherited), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		repeated := seen[name]
		seen[name] = true
		return repeated
	}), nil
}
