// Package unix is the unix board's side of the C run-time, over the host's gcc and glibc. It is
// the other half of package board/unix. Start with src/start.c, src/interrupt.c and src/stack.c.
//
// An executable is not position-independent, so it starts without relocating the kernel,
// and its own code, where alone a task may be preempted, is one range of addresses.
package unix

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/concurrent-c/backplane/internal/abi/cheader"
	"github.com/concurrent-c/backplane/internal/crt/common"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// This file is part of the source, so that the cache's key covers the flags and the steps of the build.
//
//go:embed include src unix.go
var source embed.FS

// cxxArchive is linked only as far as it is used, so that a C program does not need libstdc++.
const cxxArchive = "libbackplane++.a"

// A Board is the installed gcc. Package crt says what its methods are for.
type Board struct {
	compiler *common.Compiler
	hasCXX   bool
}

// Find identifies the host's compiler.
func Find() (*Board, error) {
	if err := checkHost(runtime.GOOS, runtime.GOARCH); err != nil {
		return nil, err
	}
	path, err := tools.HostCompiler.Path()
	if err != nil {
		return nil, err
	}
	gcc, err := common.NewCompiler(path)
	if err != nil {
		return nil, err
	}
	libc, err := gcc.FindFile("libc.so")
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("the C library's headers are %w: %s", tools.ErrMissing, tools.HostCompiler.Remedy)
	} else if err != nil {
		return nil, err
	}
	gcc.DependOn(libc)
	cxx, err := tools.HostCXX.Path()
	gcc.DependOn(cxx)
	gcc.Identity += cheader.UnixText()
	return &Board{gcc, err == nil}, nil
}

func checkHost(system, processor string) error {
	if system != "linux" || processor != "amd64" {
		return fmt.Errorf("the unix board needs Linux on x86-64, and this is %s on %s: use --board virt", system, processor)
	}
	return nil
}

// Compiler returns the host's compiler.
func (b *Board) Compiler() *common.Compiler { return b.compiler }

// Archiver returns the host's ar.
func (*Board) Archiver() tools.Tool { return tools.HostArchiver }

// Source returns the board's own files.
func (*Board) Source() fs.FS { return source }

// Archives keeps the C++ out of the main archive, and leaves it out if there is no g++.
func (b *Board) Archives() map[string]string {
	archives := map[string]string{common.MainArchive: "src/*.[cS]"}
	if b.hasCXX {
		archives[cxxArchive] = "src/*.cpp"
	}
	return archives
}

// Install writes the header of what the library shares with the kernel.
func (*Board) Install(dir string) error {
	return os.WriteFile(filepath.Join(dir, "src/layout.h"), []byte(cheader.UnixText()), 0o666)
}

// CompileFlags have a large frame touch each of its pages, so that it cannot step over a stack's guard.
func (*Board) CompileFlags(string) []string {
	return []string{"-D__BP_UNIX__=1", "-fno-pie", "-fstack-clash-protection", "-fasynchronous-unwind-tables", "-fcf-protection=none"}
}

// CXXFlags are none: C++ is whole.
func (*Board) CXXFlags() []string { return nil }

// LinkFlags make an executable, once the kernel's object is added.
func (b *Board) LinkFlags(dir string) []string {
	// src/library.c needs every function of a shared library to be bound at the start.
	flags := []string{"-no-pie", "-Wl,--wrap=__libc_start_main,-z,now,-z,relro,--as-needed", "-pthread"}
	// A thread-local variable that is aligned beyond this would leave a hole in the read-only data, on which the loader fails.
	flags = append(flags, "-Wl,-z,max-page-size=65536")
	if b.hasCXX {
		flags = append(flags, filepath.Join(dir, cxxArchive), "-shared-libgcc", "-lstdc++")
	}
	return append(flags, "-lm", "-latomic")
}
