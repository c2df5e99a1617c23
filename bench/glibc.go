package main

import (
	"context"
	"os"
	"path/filepath"

	"github.com/concurrent-c/backplane/internal/util/tools"
)

const threadsProgram = "threads.c"

var glibcCompiler = tools.Tool{Command: "riscv64-linux-gnu-gcc-12", Remedy: "install Debian's gcc-12-riscv64-linux-gnu and libc6-dev-riscv64-cross, or run scripts/setup.sh bench"}

// timeGlibc builds the threads' program with glibc, and runs it under qemu-riscv64.
func (m *meter) timeGlibc(ctx context.Context) error {
	compiler, err := glibcCompiler.Path()
	if err != nil {
		return err
	}
	emulator, err := emulatedGNAT.emulator.Path()
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "backplane-glibc-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	executable := filepath.Join(dir, "threads")
	if _, err := runIn(ctx, ".", compiler, "-O2", "-static", "-pthread", "-o", executable, filepath.Join("bench/programs", threadsProgram)); err != nil {
		return err
	}
	output, err := runIn(ctx, dir, emulator, executable)
	if err != nil {
		return err
	}
	return samples(output, m.table.note)
}
