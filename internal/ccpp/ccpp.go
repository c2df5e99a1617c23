// Package ccpp is the compiler driver: it takes C, Concurrent C and Concurrent
// C++ through the preprocessor, the translator, the cross compiler and the linker.
//
// Intermediate results live in pipes and anonymous files, so nothing is left
// behind however the driver ends.
package ccpp

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/concurrent-c/backplane/internal/ccpp/translate"
	"github.com/concurrent-c/backplane/internal/crt"
)

// Options apply to every file of a build.
type Options struct {
	Include, Define []string
	Optimize        string    // what follows -O; 2 if empty
	Diagnostics     io.Writer // for errors and warnings; they are dropped if it is nil
}

// ErrFailed is returned when the reasons have been written to Options.Diagnostics.
var ErrFailed = errors.New("the program could not be built")

var dialects = map[string]translate.Dialect{".c": translate.C, ".cc": translate.ConcurrentC, ".cpp": translate.ConcurrentCPP}

// Build compiles and links any mix of sources, objects and archives into the image out.
func Build(ctx context.Context, opt Options, out string, files []string) error {
	if len(files) == 0 {
		return errors.New("no files to build")
	}
	d, err := newDriver(opt, out, files, true)
	if err != nil {
		return err
	}
	defer d.scratch.close()

	inputs := make([]*input, len(files))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, file := range files {
		inputs[i] = &input{name: file, object: operand(file)}
		if _, isSource := dialects[filepath.Ext(file)]; isSource {
			group.Go(func() error { return d.compile(ctx, inputs[i]) })
		}
	}
	if err := d.report(group.Wait(), inputs...); err != nil {
		return err
	}
	program := new(input)
	if err := d.report(d.link(ctx, program, inputs), program); err != nil {
		return err
	}
	return deliver(out, program.object)
}

// Compile compiles one source into the object out.
func Compile(ctx context.Context, opt Options, out, file string) error {
	d, err := newDriver(opt, out, []string{file}, false)
	if err != nil {
		return err
	}
	defer d.scratch.close()
	in := &input{name: file}
	if err := d.report(d.compile(ctx, in), in); err != nil {
		return err
	}
	return deliver(out, in.object)
}

// Emit writes the C or C++ that a source is translated to.
func Emit(ctx context.Context, opt Options, w io.Writer, file string) error {
	d, err := newDriver(opt, "", []string{file}, false)
	if err != nil {
		return err
	}
	defer d.scratch.close()
	in := &input{name: file}
	if err := d.report(d.translate(ctx, in), in); err != nil {
		return err
	}
	_, err = w.Write(in.unit.Text())
	return err
}

// A driver holds what the steps of one build share.
type driver struct {
	Options
	kit     *crt.Kit
	oldC    []string // those of oldCFlags that the compiler accepts
	scratch scratch
}

// An input is a file on its way through the build.
type input struct {
	name        string
	unit        *translate.Unit // nil for an object or archive
	object      string          // a path that the tools can open
	diagnostics []diagnostic
}

var optimizeLevel = regexp.MustCompile(`^([0-3sgz]|fast)$`)

func newDriver(opt Options, out string, files []string, links bool) (*driver, error) {
	if opt.Optimize == "" {
		opt.Optimize = "2"
	}
	if !optimizeLevel.MatchString(opt.Optimize) {
		return nil, fmt.Errorf("unknown optimization level %q: use 0, 1, 2, 3, s or g", opt.Optimize)
	}
	for _, file := range files {
		if err := checkInput(file, links); err != nil {
			return nil, err
		}
	}
	if err := checkOutput(out, files); err != nil {
		return nil, err
	}
	kit, err := crt.Prepare()
	if err != nil {
		return nil, err
	}
	oldC, err := kit.Accepted("c", oldCFlags...)
	return &driver{Options: opt, kit: kit, oldC: oldC}, err
}

// report writes out the diagnostics of a step, and passes on its error.
func (d *driver) report(err error, inputs ...*input) error {
	if d.Diagnostics == nil {
		return err
	}
	var text bytes.Buffer
	sources := sourceLines{}
	for _, in := range inputs {
		for _, diag := range in.diagnostics {
			diag.write(&text, sources)
		}
	}
	if text.Len() > 0 {
		if _, writeErr := d.Diagnostics.Write(text.Bytes()); err == nil {
			return writeErr
		}
	}
	return err
}
