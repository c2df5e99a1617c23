package machine

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/host/internal/files"
	"github.com/concurrent-c/backplane/host/internal/load"
	"github.com/concurrent-c/backplane/host/internal/network"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/qemu"
)

// Defaults, and the limits of what may be asked for.
const (
	DefaultSBCs      = 4
	DefaultSlice     = abi.DefaultSlice
	DefaultStack     = 256 * abi.KiB
	DefaultMainStack = 8 * abi.MiB // what a C program is used to

	MinSlice = 50 * time.Microsecond
	MinStack = 4 * abi.KiB
	MaxStack = abi.GiB
)

// Config describes a run. A zero Slice or Stack asks for the default.
type Config struct {
	Kernel  string // path of its image
	Program *load.Program
	SBCs    int
	Slice   time.Duration
	Seeded  bool // preemption is irregular, and may come at any instruction
	Seed    uint64
	Stack   uint64 // bytes, for every task
	Dir     string // the folder that the program may use
	Root    string // if Dir lies beneath it, the program starts in Dir and may use all of Root
	Counted bool   // the clock counts instructions; see qemu.Counting
	Trace   bool   // the kernels record what they do

	Files files.Service // if not nil, it is used instead of Dir, and the caller closes it

	Disk        string        // the path of a raw image
	Serial      io.ReadWriter // the far end of the serial line; or else one or both of these files are
	SerialFile  string        // gets what the program sends
	SerialInput string        // holds what it receives

	// Package lan runs the program on several machines, each of which is given a Link.
	Machines int // 0 is 1
	Network  network.Access
	Link     *Link

	Args, Env      []string
	Inherited      []string // more of the environment, unless the seed is to decide the run
	Stdin          io.Reader
	Stdout, Stderr io.Writer

	// AtTerminal says that a user watches Stderr, and is to be told of a cycle of waits and of what Ctrl-C has interrupted.
	AtTerminal bool
}

// A ConfigError says that a field of a Config cannot be used.
type ConfigError struct {
	Field string
	Err   error
}

func (e *ConfigError) Error() string { return e.Field + ": " + e.Err.Error() }
func (e *ConfigError) Unwrap() error { return e.Err }

// Check returns a *ConfigError if a number in c is out of range, or its fields do not go together.
func (c Config) Check() error {
	switch {
	case c.SBCs < 1 || c.SBCs > abi.MaxSBCs:
		return &ConfigError{"SBCs", fmt.Errorf("must be from 1 to %d, not %d", abi.MaxSBCs, c.SBCs)}
	case c.Machines < 0 || c.Machines > abi.MaxMachines:
		return &ConfigError{"Machines", fmt.Errorf("must be from 1 to %d, not %d", abi.MaxMachines, c.Machines)}
	case c.Network.URL == "" && c.Network != network.Access{}:
		return &ConfigError{"Network", errors.New("must name the NATS server that the other settings are for")}
	case c.Seeded && c.IsDistributed():
		return &ConfigError{"Seed", ErrOneMachine}
	case c.Stack != 0 && (c.Stack < MinStack || c.Stack > MaxStack):
		return &ConfigError{"Stack", fmt.Errorf("must be from %dK to %dG, not %d bytes", MinStack/abi.KiB, MaxStack/abi.GiB, c.Stack)}
	case c.Slice != 0 && c.Slice < MinSlice:
		return &ConfigError{"Slice", fmt.Errorf("must be at least %v, not %v", MinSlice, c.Slice)}
	}
	return c.checkDevices()
}

// OpenFolder returns the service for the files in c.Dir, with what an emulated Go program needs besides. The caller must Close it.
func (c Config) OpenFolder(emulatedGo bool) (*files.Folder, error) {
	o := files.Options{Stdin: c.Stdin, Stdout: c.Stdout, Stderr: c.Stderr, Go: emulatedGo, Seeded: c.Seeded, Seed: c.Seed}
	_, o.Env = c.argsAndEnv()
	dir := cmp.Or(c.Dir, ".")
	if start, inside := strings.CutPrefix(dir, c.Root+"/"); inside && c.Root != "" {
		dir, o.Start = c.Root, start
	}
	if c.Seeded {
		o.Stdin = nil // the run must not depend on whether it is a terminal
	}
	folder, err := files.Open(dir, o)
	if err != nil {
		return nil, &ConfigError{"Dir", err}
	}
	return folder, nil
}

func (c Config) clock() qemu.Clock {
	switch {
	case c.Counted:
		return qemu.Counting
	case c.Seeded:
		return qemu.Lockstep
	}
	return qemu.RealTime
}
