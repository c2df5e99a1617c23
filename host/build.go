package host

import (
	"context"
	"errors"
	"io"

	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/host/internal/native"
)

// BuildOptions say how to compile a program.
type BuildOptions struct {
	Board       Board
	Include     []string  // folders to search for headers
	Define      []string  // macros, as NAME or NAME=VALUE
	Libraries   []string  // to link with, named as for -l
	Optimize    string    // gcc's level: 0, 1, 2, 3, s or g; 2 if empty. For Go on the virt board, 0 turns optimization off.
	Check       bool      // stop at a data race or a misuse of memory; for C and C++ on one machine of the virt board
	Leaks       bool      // Check, and fail a run that exits with heap blocks that nothing points to
	Diagnostics io.Writer // receives errors, warnings and notices; nil drops them
}

func (o BuildOptions) compiler() machine.BuildOptions {
	return machine.BuildOptions{Include: o.Include, Define: o.Define, Libraries: o.Libraries, Optimize: o.Optimize, Check: o.Check || o.Leaks, Leaks: o.Leaks, Diagnostics: o.Diagnostics}
}

// A Program is ready to boot, on any number of machines at once.
type Program struct {
	name   string
	images machine.Config  // only its Program and Kernel are set
	native *native.Program // in their place, on the unix board
}

// Build makes a program from C, Concurrent C or Concurrent C++ sources and objects,
// from one linked image or executable, or from the folder or files of a Go main package.
// If the compiler refuses the program, the error is [ErrBuild].
func Build(ctx context.Context, o BuildOptions, files ...string) (_ *Program, err error) {
	if len(files) == 0 {
		return nil, errors.New("no files to build")
	}
	o.Diagnostics = orDiscard(o.Diagnostics)
	if _, err := o.Board.internal("Board"); err != nil {
		return nil, err
	}
	p := &Program{name: files[0]}
	if o.Board == Unix || o.Board == "" && native.Is(files) {
		p.native, err = native.Build(ctx, o.compiler(), files)
	} else if p.images.Program, err = machine.Build(ctx, o.compiler(), files); err == nil {
		err = p.images.FindKernel(ctx, o.Diagnostics)
	}
	if err != nil {
		return nil, publicError(err)
	}
	return p, nil
}

// Board returns the board that p was built for.
func (p *Program) Board() Board {
	if p.native != nil {
		return Unix
	}
	return Virt
}

func orDiscard(w io.Writer) io.Writer {
	if w == nil {
		return io.Discard
	}
	return w
}
