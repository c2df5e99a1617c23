package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/concurrent-c/backplane/host"
)

// An exitStatus is the error of a command that has nothing more to say.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprint("exit status ", int(s)) }

func usageError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w\nSee '%s --help'", err, cmd.CommandPath())
}

// optionFormats words the error of each of package host's options by its flag.
var optionFormats = map[string]string{
	"SBCs":        "--sbcs %w",
	"Machines":    "--machines %w",
	"Network":     "--join %w",
	"Slice":       "--slice %w",
	"Stack":       "--stack %w",
	"Timeout":     "--timeout %w",
	"Explore":     "--explore %w",
	"Seed":        "--seed %w",
	"Board":       "--board %w",
	"Boards":      "--board %w",
	"TraceFile":   "--trace: %w",
	"Dir":         "--dir: %w",
	"Disk":        "--disk: %w",
	"Serial":      "--serial: %w",
	"SerialFile":  "--serial: %w",
	"SerialInput": "--serial-input: %w",
	"JUnit":       "--junit: %w",
	"Coverage":    "--coverage: %w",
	"Exclude":     "--exclude %w",
	"Shard":       "--shard %w",
}

// withFlagNames rewords an error of package host, which knows nothing of flags.
func withFlagNames(err error) error {
	if e, ok := errors.AsType[*host.OptionError](err); ok && optionFormats[e.Option] != "" {
		return fmt.Errorf(optionFormats[e.Option], e.Err)
	}
	if e, ok := errors.AsType[*host.CoreFileError](err); ok {
		return fmt.Errorf("%w: inspect it with 'backplane monitor --core %s'", err, e.Path)
	}
	if errors.Is(err, host.ErrOpenServer) {
		return fmt.Errorf("%w; --allow-open accepts that", err)
	}
	if errors.Is(err, host.ErrNotCore) {
		return fmt.Errorf("%w: give it without --core", err)
	}
	return err
}
