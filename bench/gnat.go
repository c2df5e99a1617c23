package main

import (
	"context"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/util/tools"
)

// A gnat builds and runs the Ada versions of Newton's benchmarks.
type gnat struct {
	make     tools.Tool
	emulator *tools.Tool // nil if they run natively
}

var (
	nativeGNAT   = gnat{make: tools.Tool{Command: "gnatmake", Remedy: "install Debian's gnat, or run scripts/setup.sh bench"}}
	emulatedGNAT = gnat{
		make:     tools.Tool{Command: "riscv64-linux-gnu-gnatmake-12", Remedy: "install Debian's gnat-12-riscv64-linux-gnu, or run scripts/setup.sh bench"},
		emulator: &tools.Tool{Command: "qemu-riscv64", Remedy: "install Debian's qemu-user, or run scripts/setup.sh bench"},
	}
)

var adaPrograms = []string{"newton_loop", "newton_mult", "newton_comp", "newton_select", "newton_chain"}

func runIn(ctx context.Context, dir string, line ...string) (string, error) {
	cmd := exec.CommandContext(ctx, line[0], line[1:]...)
	cmd.Dir = dir
	return tools.Output(cmd)
}

// build leaves the executables in dir.
func (g gnat) build(ctx context.Context, dir string) error {
	compiler, err := g.make.Path()
	if err != nil {
		return err
	}
	sources, err := filepath.Abs("bench/ada")
	if err != nil {
		return err
	}
	for _, name := range adaPrograms {
		// -gnatp leaves out the range and overflow checks, which C does not make either.
		if _, err := runIn(ctx, dir, compiler, "-q", "-O2", "-gnatp", filepath.Join(sources, name+".adb")); err != nil {
			return err
		}
	}
	return nil
}

// run runs each executable in dir once. It returns a line "nanoseconds name" for each sample.
func (g gnat) run(ctx context.Context, dir string) (string, error) {
	var prefix []string
	if g.emulator != nil {
		emulator, err := g.emulator.Path()
		if err != nil {
			return "", err
		}
		prefix = []string{emulator, "-L", "/usr/riscv64-linux-gnu"}
	}
	var samples strings.Builder
	for _, name := range adaPrograms {
		output, err := runIn(ctx, dir, append(slices.Clip(prefix), "./"+name)...)
		if err != nil {
			return "", err
		}
		samples.WriteString(output + "\n")
	}
	return samples.String(), nil
}
