// Package tools finds and runs the programs that Backplane relies on.
package tools

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"syscall"
)

// A Tool is a program, with the way to get it.
type Tool struct {
	Command string
	Remedy  string
}

// The tools.
var (
	Go       = Tool{"go", "install Go 1.26 or 1.27"}
	QEMU     = Tool{"qemu-system-riscv64", "install Debian's qemu-system-misc (qemu-system-riscv since Debian 13), or run make setup"}
	Compiler = Tool{"riscv64-unknown-elf-gcc", "install Debian's gcc-riscv64-unknown-elf, or run make setup"}
	GDB      = Tool{"gdb-multiarch", "install Debian's gdb-multiarch"}
	Linker   = Tool{"riscv64-unknown-elf-ld", Compiler.Remedy}
	Archiver = Tool{"riscv64-unknown-elf-ar", Compiler.Remedy}

	// For the unix board.
	HostCompiler = Tool{"gcc", "install Debian's gcc and libc6-dev, or run make setup"}
	HostCXX      = Tool{"g++", "install Debian's g++, or run make setup"}
	HostLinker   = Tool{"ld", HostCompiler.Remedy}
	HostArchiver = Tool{"ar", HostCompiler.Remedy}
)

// ErrMissing is in the error of Path.
var ErrMissing = errors.New("missing")

// Path finds t on the PATH.
func (t Tool) Path() (string, error) {
	path, err := exec.LookPath(t.Command)
	if err != nil {
		return "", fmt.Errorf("%s is %w: %s", t.Command, ErrMissing, t.Remedy)
	}
	return path, nil
}

// Output runs cmd, which dies if this process does, and returns what it printed.
// An error carries its complaints, which also go to cmd.Stderr if that is set.
func Output(cmd *exec.Cmd) (string, error) {
	var complaints bytes.Buffer
	cmd.Stderr = io.MultiWriter(&complaints, cmp.Or(cmd.Stderr, io.Discard))
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", cmd.Args[0], err, bytes.TrimSpace(complaints.Bytes()))
	}
	return string(bytes.TrimSpace(out)), nil
}
