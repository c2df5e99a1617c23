package host

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/host/internal/native"
	"github.com/concurrent-c/backplane/host/internal/network"
	"github.com/concurrent-c/backplane/internal/abi"
)

// A default and three limits of [Options].
const (
	DefaultSBCs int           = machine.DefaultSBCs
	MaxSBCs     int           = abi.MaxSBCs
	MaxMachines int           = abi.MaxMachines
	MinSlice    time.Duration = machine.MinSlice
)

// Options describe a machine and one run on it. The zero value is ready to use.
type Options struct {
	SBCs    int           // from 1 to MaxSBCs; 0 means DefaultSBCs, or 1 for Go on the unix board
	Slice   time.Duration // the time slice of equal priorities; 0 means 5 ms, or what the seed decides
	Stack   uint64        // the bytes in each stack; 0 means 256 KiB, and 8 MiB for main
	Seeded  bool          // follow the irregular schedule that Seed decides, the same each time
	Seed    uint64
	Timeout time.Duration // ends the run so long after the boot, even if it is stopped; 0 means no limit
	Trace   bool          // record events for Machine.WriteTrace; on the unix board, only with several machines

	// Stopped keeps the program before its first instruction until Machine.Continue.
	Stopped bool
	// Batch is for a run that nobody drives, as in backplane run. The machine has no Console
	// or Serial, cannot be stopped or changed, and can be read only when it has ended.
	// In return, the run ends by itself if a process that turns off interrupts hangs its SBC.
	// If Stderr is a terminal, that gets a notice of each cycle of waits, and Explain lists the processes of a run that was interrupted.
	Batch bool

	// TraceFile stands for Trace on the unix board, where the program writes its own
	// timeline. The name chooses the format, as for TraceFormatOf.
	TraceFile string

	// A program runs on so many machines, each with SBCs of its own; 0 means 1.
	// They are on this computer, unless Network names a server with nodes; see [ServeNode].
	Machines int
	Network  Network

	// Devices are for one machine of the virt board. Disk is the path of a raw image, which is locked until the run has ended.
	Disk string
	// Serial is the far end of the serial line, in the place of Machine.Serial. It is read and written by two goroutines.
	// Closing the machine ends a Read that is under way only if Serial has a SetReadDeadline method.
	Serial io.ReadWriter
	// One or both of these files may stand for Serial. What the program sends is appended
	// to SerialFile, and it receives what SerialInput holds. A terminal as SerialFile does both.
	SerialFile, SerialInput string

	Dir          string   // the program's folder, which on virt it cannot leave; the current one if empty
	Args         []string // the arguments after the program's name
	Env          []string // variables, as NAME=VALUE
	InheritedEnv []string // more variables, which are left out when a seed decides the run

	Stdin          io.Reader // if nil, the input comes from Machine.Console, or is empty with Batch
	Stdout, Stderr io.Writer // get the output, as Machine.Console does; either may be nil
}

// Check returns an [*OptionError] if a number in o is out of range. Boot checks
// too; calling Check first saves a build.
func (o Options) Check() error {
	if o.Timeout < 0 {
		return &OptionError{Option: "Timeout", Err: fmt.Errorf("must not be negative, as %v is", o.Timeout)}
	}
	if _, err := TraceFormatOf(o.TraceFile); err != nil && o.TraceFile != "" {
		return &OptionError{Option: "TraceFile", Err: err}
	}
	return publicError(o.config().Check())
}

// config translates o, except for Timeout, TraceFile and Args.
func (o Options) config() machine.Config {
	if o.Stdin == nil {
		o.Stdin = strings.NewReader("")
	}
	return machine.Config{
		SBCs: cmp.Or(o.SBCs, DefaultSBCs), Slice: o.Slice, Stack: o.Stack, Seeded: o.Seeded, Seed: o.Seed, Trace: o.Trace,
		Dir: o.Dir, Env: o.Env, Inherited: o.InheritedEnv, Machines: o.Machines, Network: network.Access(o.Network),
		Disk: o.Disk, Serial: o.Serial, SerialFile: o.SerialFile, SerialInput: o.SerialInput,
		Stdin: o.Stdin, Stdout: orDiscard(o.Stdout), Stderr: orDiscard(o.Stderr), AtTerminal: o.Batch && native.IsTerminal(o.Stderr),
	}
}

// optionsOf is the inverse of Options.config.
func optionsOf(c machine.Config) Options {
	return Options{
		SBCs: c.SBCs, Slice: c.Slice, Stack: c.Stack, Seeded: c.Seeded, Seed: c.Seed, Trace: c.Trace,
		Dir: c.Dir, Env: c.Env, InheritedEnv: c.Inherited, Machines: c.Machines, Network: Network(c.Network),
		Disk: c.Disk, Serial: c.Serial, SerialFile: c.SerialFile, SerialInput: c.SerialInput,
		Stdin: c.Stdin, Stdout: c.Stdout, Stderr: c.Stderr,
	}
}

// configFor describes a run of p.
func (o Options) configFor(p *Program) machine.Config {
	c := o.config()
	c.Program, c.Kernel, c.Args = p.images.Program, p.images.Kernel, append([]string{p.name}, o.Args...)
	return c
}

// nativeConfigFor is configFor on the unix board.
func (o Options) nativeConfigFor(p *Program) native.Config {
	if p.native.Go {
		o.SBCs = cmp.Or(o.SBCs, 1)
	}
	return native.Config{Config: o.configFor(p), Timeout: o.Timeout, TraceFile: o.TraceFile}
}
