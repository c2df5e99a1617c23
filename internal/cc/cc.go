// Package cc is the compiler driver: it takes C, Concurrent C and Concurrent
// C++ through the preprocessor, the translator, the board's compiler and the linker.
//
// Intermediate results live in pipes and anonymous files, so nothing is left
// behind however the driver ends.
package cc

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/concurrent-c/backplane/internal/crt"
)

// Options apply to every file of a build.
type Options struct {
	Board           Board
	Include, Define []string
	Libraries       []string  // as for -l; Build links them after the files
	Optimize        string    // what follows -O; 2 if empty
	Check           bool      // the program is built with the checker
	Leaks           bool      // its runs are to list its leaks; the compiler takes no notice of this
	Diagnostics     io.Writer // for errors and warnings; they are dropped if it is nil
	Coverage        *Coverage // if set, the sources count the lines that they run, and this learns how
	Notices         io.Writer // for word of a long wait; Diagnostics if nil
}

// ErrFailed is returned when the reasons have been written to Options.Diagnostics.
var ErrFailed = errors.New("the program could not be built")

// Build compiles and links any mix of sources, objects and archives into the image or executable out.
func Build(ctx context.Context, opt Options, out string, files []string) error {
	job := Job{Options: opt, Output: out}
	for _, file := range files {
		job.AddFile(file)
	}
	for _, name := range opt.Libraries {
		if err := job.AddLibrary(name); err != nil {
			return err
		}
	}
	return job.Run(ctx)
}

// A driver holds what the steps of one job share.
type driver struct {
	Job
	kit     *crt.Kit
	oldC    []string // those of oldCFlags that the compiler accepts
	scratch scratch
}

var optimizeLevel = regexp.MustCompile(`^([0-3sgz]|fast)$`)

// IsLevel reports whether text may follow -O.
func IsLevel(text string) bool { return optimizeLevel.MatchString(text) }

// Run does the job. A Job can be run once.
func (j *Job) Run(ctx context.Context) (err error) {
	d := &driver{Job: *j}
	defer d.scratch.close()
	if d.Optimize = cmp.Or(d.Optimize, "2"); !IsLevel(d.Optimize) {
		return fmt.Errorf("unknown optimization level %q: use 0, 1, 2, 3, s or g", d.Optimize)
	}
	if d.gcc.verbose && d.empty() {
		d.Ask("-v")
	}
	if d.gcc.queries == nil {
		if err := d.check(); err != nil {
			return err
		}
	}
	if d.kit, err = d.Board.prepare(d.Check); err != nil {
		return err
	}
	if err := checkTarget(d.gcc.target, d.kit.CompileFlags()); err != nil {
		return err
	}
	if d.gcc.queries != nil {
		return d.query(ctx)
	}
	if d.oldC, err = d.kit.Accepted("c", oldCFlags...); err != nil {
		return err
	}
	return d.build(ctx)
}

// query runs the compiler with a flag such as --version, and prints its answer.
func (d *driver) query(ctx context.Context) error {
	out, err := d.run(ctx, new(input), nil, append(d.kit.CompileFlags(), d.gcc.queries...))
	result := &input{printed: out.text, log: out.messages}
	return d.report(result.failed(err), result)
}

func (d *driver) build(ctx context.Context) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, in := range d.inputs {
		if in.language.form == forLinker {
			in.object = operand(in.name)
			continue
		}
		group.Go(func() error {
			err := d.process(ctx, in)
			in.done = err == nil
			return err
		})
	}
	err := d.report(group.Wait(), d.inputs...)
	switch {
	case d.stage == Object, d.stage == Assembly: // each file has a result of its own, whatever became of the others
		return cmp.Or(d.writeResults(nil), err)
	case err != nil:
		return err
	case d.stage != Image:
		return d.writeResults(nil)
	}
	program := new(input)
	if err := d.report(d.link(ctx, program, d.inputs), program); err != nil {
		return err
	}
	d.Coverage.collect(d.inputs)
	return d.writeResults(program)
}

// report prints the tools' output and diagnostics for the inputs. It returns err, or else an error in printing.
func (d *driver) report(err error, inputs ...*input) error {
	var printed, text bytes.Buffer
	sources := sourceLines{}
	for _, in := range inputs {
		printed.WriteString(in.printed)
		text.WriteString(in.log)
		if d.gcc.warnings.silent {
			in.diagnostics = withoutWarnings(in.diagnostics)
		}
		for _, diag := range in.diagnostics {
			diag.write(&text, sources)
		}
	}
	return cmp.Or(err, writeIfAny(d.Stdout, printed.Bytes()), writeIfAny(d.Diagnostics, text.Bytes()))
}

// writeIfAny writes data, if there is any and w is not nil.
func writeIfAny(w io.Writer, data []byte) (err error) {
	if w != nil && len(data) > 0 {
		_, err = w.Write(data)
	}
	return err
}
