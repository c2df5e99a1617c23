package machine

import (
	"bytes"
	"context"
	"debug/elf"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/host/internal/load"
	"github.com/concurrent-c/backplane/internal/cc"
	"github.com/concurrent-c/backplane/internal/goimage"
	"github.com/concurrent-c/backplane/internal/toolchain"
	"github.com/concurrent-c/backplane/internal/toolchain/goprogram"
	"github.com/concurrent-c/backplane/internal/util/memfile"
)

// BuildOptions are the compiler's.
type BuildOptions = cc.Options

// ErrBuild means that the compiler's reasons are in BuildOptions.Diagnostics.
var ErrBuild = cc.ErrFailed

// ErrCheckGo refuses to check a Go program.
var ErrCheckGo = errors.New("--check is for C, Concurrent C and C++, not for Go")

// A CoreFileError says that a core file was given where a program was wanted.
type CoreFileError struct{ Path string }

func (e *CoreFileError) Error() string { return e.Path + " is a core file, not a program" }

// Build returns the program that files make: one built image, a Go package, or
// sources and objects.
func Build(ctx context.Context, options BuildOptions, files []string) (*load.Program, error) {
	program, err := build(ctx, options, files)
	if err == nil {
		program.ListsLeaks = options.Leaks
	}
	return program, err
}

func build(ctx context.Context, options BuildOptions, files []string) (*load.Program, error) {
	if i := slices.IndexFunc(files, core.Is); i >= 0 {
		return nil, &CoreFileError{files[i]}
	}
	if goprogram.Is(files) {
		if options.Check {
			return nil, ErrCheckGo
		}
		return BuildGo(ctx, goprogram.Options{Unoptimized: options.Optimize == "0", Diagnostics: options.Diagnostics}, files)
	}
	if len(files) == 1 && !cc.IsInput(files[0]) {
		program, err := readImage(files[0])
		if err == nil && options.Check && program.Go {
			return nil, ErrCheckGo
		} else if err == nil && options.Check && !program.Checked {
			return nil, fmt.Errorf("%s was built without --check: give that flag to 'backplane cc'", files[0])
		}
		return program, err
	}
	return buildInMemory(func(out string) error { return cc.Build(ctx, options, out, files) })
}

// BuildGo is Build for a Go package or its tests.
func BuildGo(ctx context.Context, options goprogram.Options, files []string) (*load.Program, error) {
	program, err := buildInMemory(func(out string) error { return goprogram.Build(ctx, options, out, files) })
	if errors.Is(err, goprogram.ErrFailed) {
		err = ErrBuild
	}
	return program, err
}

// BoardOf returns the board that files were built for, if they are one image or executable.
func BoardOf(files []string) (board cc.Board, built bool) {
	if len(files) != 1 || cc.IsInput(files[0]) {
		return cc.Virt, false
	}
	// Looking into a pipe would take the image's first bytes out of it.
	if info, err := os.Stat(files[0]); err != nil || !info.Mode().IsRegular() {
		return cc.Virt, false
	}
	return cc.BoardOf(files[0])
}

// IsGoImage reports whether path names an image or an executable that was built from Go.
func IsGoImage(path string) bool {
	_, built := BoardOf([]string{path})
	return built && goimage.IsSealed(path)
}

func readImage(path string) (*load.Program, error) {
	if board, built := BoardOf([]string{path}); built && board == cc.Unix {
		return nil, fmt.Errorf("%s is an executable for the unix board, not an image for virt", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	// A data file that is named by mistake may be of any size.
	image, err := io.ReadAll(io.LimitReader(file, int64(len(elf.ELFMAG))))
	if string(image) == elf.ELFMAG {
		image, err = io.ReadAll(io.MultiReader(bytes.NewReader(image), file))
	}
	if err != nil {
		return nil, err
	}
	program, err := load.Parse(image)
	if err == nil {
		err = program.CheckSeal()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return program, nil
}

// buildInMemory has an image built into a file with no name, so that nothing is
// left behind, however this process ends.
func buildInMemory(build func(out string) error) (*load.Program, error) {
	out, err := memfile.New("backplane-image")
	if err != nil {
		return nil, fmt.Errorf("making room for the image: %w", err)
	}
	defer out.Close()
	if err := build(memfile.Path(out)); err != nil {
		return nil, err
	}
	image, err := io.ReadAll(out)
	if err != nil {
		return nil, err
	}
	return load.Parse(image)
}

// hasOwnKernel reports whether a program runs on the kernel of this build, and not on one that a Go image has brought from another.
func hasOwnKernel(p *load.Program) bool {
	if !p.Go {
		return true
	}
	source, err := toolchain.SourceKey()
	return err == nil && p.Seal.Source == source
}

// FindKernel gives c the kernel that its program needs. A Go program holds its own.
func (c *Config) FindKernel(ctx context.Context, notices io.Writer) (err error) {
	if !c.Program.Go {
		c.Kernel, err = toolchain.Image(ctx, toolchain.Kernel, notices)
	}
	return err
}
