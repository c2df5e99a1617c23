package main

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/concurrent-c/backplane/internal/util/tools"
)

var (
	gnatmake = tools.Tool{Command: "riscv64-linux-gnu-gnatmake-12", Remedy: "install Debian's gnat-12-riscv64-linux-gnu, or run scripts/setup.sh bench"}
	qemuUser = tools.Tool{Command: "qemu-riscv64", Remedy: "install Debian's qemu-user, or run scripts/setup.sh bench"}
)

// runGNAT builds the Ada versions of Newton's benchmarks for riscv64 Linux, and
// runs each once under QEMU. It returns a line "nanoseconds name" for each sample.
func runGNAT(ctx context.Context) (string, error) {
	compiler, err := gnatmake.Path()
	if err != nil {
		return "", err
	}
	emulator, err := qemuUser.Path()
	if err != nil {
		return "", err
	}
	sources, err := filepath.Abs("bench/ada")
	if err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp("", "backplane-gnat-")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(dir)
	run := func(program string, args ...string) (string, error) {
		cmd := exec.CommandContext(ctx, program, args...)
		cmd.Dir = dir
		return tools.Output(cmd)
	}

	var samples strings.Builder
	for _, name := range []string{"newton_loop", "newton_mult", "newton_comp", "newton_select", "newton_chain"} {
		// -gnatp leaves out the range and overflow checks, which C does not make either.
		if _, err := run(compiler, "-q", "-O2", "-gnatp", filepath.Join(sources, name+".adb")); err != nil {
			return "", err
		}
		output, err := run(emulator, "-L", "/usr/riscv64-linux-gnu", "./"+name)
		if err != nil {
			return "", err
		}
		samples.WriteString(output + "\n")
	}
	return samples.String(), nil
}
