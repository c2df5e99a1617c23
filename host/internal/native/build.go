// Package native builds a program for the unix board and runs it as a process of
// this computer. For Go that is the hosted board.
//
// The executable does most of what the host does for an emulated machine: it
// keeps its own time limit, and writes its own reports and its trace.
package native

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/cc"
	"github.com/concurrent-c/backplane/internal/goimage"
	"github.com/concurrent-c/backplane/internal/toolchain/goprogram"
	"github.com/concurrent-c/backplane/internal/util/memfile"
)

// A Program is an executable. One that was built here is a file with no name,
// so nothing is left behind; the collector closes that.
type Program struct {
	Go   bool
	path string
	file *os.File // nil if the user named an executable
}

// Is reports whether files name an executable that was built for the unix board.
func Is(files []string) bool {
	board, built := machine.BoardOf(files)
	return built && board == cc.Unix
}

// Build returns the program that files make: one executable, a Go package, or
// sources and objects.
func Build(ctx context.Context, options machine.BuildOptions, files []string) (*Program, error) {
	if i := slices.IndexFunc(files, core.Is); i >= 0 {
		return nil, &machine.CoreFileError{Path: files[i]}
	}
	if options.Check {
		return nil, cc.ErrCheckOnUnix
	}
	if goprogram.Is(files) {
		return BuildGo(ctx, goprogram.Options{Diagnostics: options.Diagnostics}, files)
	}
	if len(files) == 1 && !cc.IsInput(files[0]) {
		return executable(files[0])
	}
	options.Board = cc.Unix
	return buildInMemory(false, func(out string) error { return cc.Build(ctx, options, out, files) })
}

// BuildGo is Build for a Go package or its tests.
func BuildGo(ctx context.Context, options goprogram.Options, files []string) (*Program, error) {
	program, err := buildInMemory(true, func(out string) error { return goprogram.BuildHosted(ctx, options, out, files) })
	if errors.Is(err, goprogram.ErrFailed) {
		err = machine.ErrBuild
	}
	return program, err
}

func executable(path string) (*Program, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	file.Close()
	switch board, built := cc.BoardOf(path); {
	case !built:
		return nil, fmt.Errorf("%s is neither a source file nor an executable from 'backplane cc --board unix'", path)
	case board != cc.Unix:
		return nil, fmt.Errorf("%s is an image for the virt board, not for unix", path)
	}
	p := &Program{Go: machine.IsGoImage(path)}
	if p.path, err = filepath.Abs(path); err != nil || !p.Go { // it may run in another folder
		return p, err
	}
	image, err := p.Image()
	if err != nil {
		return nil, err
	}
	if _, err := goimage.ReadSeal(image); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return p, nil
}

func buildInMemory(isGo bool, build func(out string) error) (*Program, error) {
	out, err := memfile.New("backplane-program")
	if err != nil {
		return nil, fmt.Errorf("making room for the executable: %w", err)
	}
	if err := build(memfile.Path(out)); err != nil {
		out.Close()
		return nil, err
	}
	return &Program{Go: isGo, path: memfile.Path(out), file: out}, nil
}

// Image returns the executable's bytes.
func (p *Program) Image() ([]byte, error) { return os.ReadFile(p.path) }

// FromImage is the inverse of Image. The caller may Close the program once it has started.
func FromImage(image []byte, isGo bool) (*Program, error) {
	file, err := memfile.With("backplane-program", image)
	if err != nil {
		return nil, fmt.Errorf("making room for the executable: %w", err)
	}
	return &Program{Go: isGo, path: memfile.Path(file), file: file}, nil
}

// Close frees a program's memory without waiting for the collector.
func (p *Program) Close() { p.file.Close() }
