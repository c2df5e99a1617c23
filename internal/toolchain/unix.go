package toolchain

import (
	"context"
	"debug/elf"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal"
	"github.com/concurrent-c/backplane/internal/util/cache"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// The unix board's kernel is built by stock Go as a C archive, and is then made into one object.

const (
	unixMain   = "./internal/boot/unix"
	unixObject = "kernel.o"
)

// UnixKernel returns the path of the object that is linked into every executable of the unix
// board. If that has to be built, which needs Go and takes a while, it says so on notices.
func UnixKernel(ctx context.Context, notices io.Writer) (string, error) {
	if object, err := prebuilt.ReadFile("prebuilt/" + unixObject); err == nil && tuned() {
		return cache.File(unixObject, object)
	}
	reports, err := cache.Key(internal.Reports)
	if err != nil {
		return "", err
	}
	dir, err := buildOnce("unix", reports, goStamp, func(dir string) error {
		fmt.Fprintln(notices, "backplane: building the kernel for the unix board, which is then cached")
		return buildUnix(ctx, dir)
	})
	if err != nil {
		return "", fmt.Errorf("building the kernel: %w", err)
	}
	return filepath.Join(dir, unixObject), nil
}

func buildUnix(ctx context.Context, dir string) error {
	tree := filepath.Join(dir, "module")
	defer os.RemoveAll(tree)
	if err := WriteModule(tree); err != nil {
		return err
	}
	if err := addReports(tree); err != nil {
		return err
	}
	installed, err := chooseGo(noModule)
	if err != nil {
		return err
	}
	gcc, err := tools.HostCompiler.Path()
	if err != nil {
		return err
	}
	flags, err := unixBuildFlags()
	if err != nil {
		return err
	}
	run := func(program string, args ...string) error {
		cmd := exec.CommandContext(ctx, program, args...)
		cmd.Dir = tree
		// These override the user's settings. An empty value would not override one made by go env -w.
		cmd.Env = append(cmd.Environ(), "GOOS=linux", "GOARCH=amd64", "GOAMD64=v1", "GOEXPERIMENT=,", "GOFIPS140=off",
			"CGO_ENABLED=1", "CC="+gcc, "CGO_CFLAGS=-O2 -g0", "GOFLAGS=-tags=unixboard -trimpath -buildvcs=false",
			"GOWORK=off", "GOTOOLCHAIN=local", "GOROOT="+installed.GOROOT, "GOTMPDIR="+tree)
		_, err := tools.Output(cmd)
		return err
	}
	// Without Go's debugging information a program links faster, and a debugger sees only the user's.
	if err := run(installed.command(), slices.Concat([]string{"build", "-buildmode=c-archive", "-ldflags=-w", "-o", "kernel.a"}, flags, []string{unixMain})...); err != nil {
		return withHomeHint(err)
	}
	if err := run(tools.HostLinker.Command, "-r", "--whole-archive", "kernel.a", "-o", "whole.o"); err != nil {
		return err
	}
	edits, err := exportEntries(filepath.Join(tree, "whole.o"))
	if err != nil {
		return err
	}
	// Go's runtime would start from .init_array. The C run-time starts it from this section, when it is needed.
	edits = append(edits, "--rename-section=.init_array=__bp_go_init", "whole.o", filepath.Join(dir, unixObject))
	return run("objcopy", edits...)
}

// unixBuildFlags inline the kernel's busy paths, as for the virt board.
func unixBuildFlags() ([]string, error) {
	if !tuned() {
		return nil, nil
	}
	file, err := profileFile()
	return flattenFlags(file), err
}

// exportEntries returns objcopy's flags that give each function main.entryX the global name __bp_go_X.
func exportEntries(object string) (flags []string, err error) {
	file, err := elf.Open(object)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	symbols, err := file.Symbols()
	for _, symbol := range symbols {
		if name, ok := strings.CutPrefix(symbol.Name, "main.entry"); ok && elf.ST_TYPE(symbol.Info) == elf.STT_FUNC {
			flags = append(flags, "--redefine-sym="+symbol.Name+"=__bp_go_"+name, "--globalize-symbol=__bp_go_"+name)
		}
	}
	return flags, err
}
