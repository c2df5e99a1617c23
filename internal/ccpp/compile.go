package ccpp

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/concurrent-c/backplane/internal/ccpp/translate"
)

var (
	// Old programs define a variable in a header, leave out types and
	// declarations, and return no value. None of that deserves a warning.
	cFlags = []string{"-std=gnu17", "-fcommon", "-Wno-implicit-int", "-Wno-implicit-function-declaration",
		"-Wno-builtin-declaration-mismatch", "-Wno-return-type", "-Wno-endif-labels"}
	// oldCFlags join them where the compiler knows them: from gcc 14 those habits are errors.
	oldCFlags = []string{"-fpermissive", "-Wno-return-mismatch"}

	cppFlags = []string{"-std=gnu++17", "-fno-exceptions", "-fno-rtti", "-Wconditionally-supported"}

	commonFlags = []string{"-ffunction-sections", "-fdiagnostics-plain-output", "-fdiagnostics-column-unit=byte", "-fmax-errors=20"}
)

func (in *input) dialect() translate.Dialect { return dialects[filepath.Ext(in.name)] }

// flags returns the compiler's options for a source, or for its translation.
func (d *driver) flags(in *input, translated bool) []string {
	language, flags := []string{"c", "cpp-output"}, slices.Concat(cFlags, d.oldC)
	if in.dialect() == translate.ConcurrentCPP {
		language, flags = []string{"c++", "c++-cpp-output"}, cppFlags
	}
	if translated {
		language = language[1:]
	}
	return slices.Concat(d.kit.CompileFlags(), commonFlags, flags, []string{"-O" + d.Optimize, "-x", language[0]})
}

// translate preprocesses and translates a source.
func (d *driver) translate(ctx context.Context, in *input) error {
	source, err := d.stage(in.name)
	if err != nil {
		return err
	}
	args := append(d.flags(in, false), "-E")
	if in.dialect() != translate.C {
		args = append(args, "-include", "bp/language.h")
	}
	for _, dir := range d.Include {
		args = append(args, "-I", operand(dir))
	}
	for _, macro := range d.Define {
		args = append(args, "-D", macro)
	}
	out, err := d.run(ctx, nil, append(args, source...))
	if errors.Is(err, errTooLarge) {
		return fmt.Errorf("%s: after preprocessing, %w", in.name, err)
	}
	in.diagnostics = preprocessorDiagnostics(out.messages)
	if err != nil {
		return in.failed(err)
	}
	var mistakes []translate.Error
	in.unit, mistakes = translate.Translate(in.name, out.text, in.dialect())
	for _, e := range mistakes {
		found := diagnostic{place: e.Place, severity: severityError, message: e.Message}
		if e.Warning {
			found.severity = severityWarning
		}
		in.diagnostics = append(in.diagnostics, found)
	}
	if in.unit == nil {
		return ErrFailed
	}
	return nil
}

// compile takes a source to an object.
func (d *driver) compile(ctx context.Context, in *input) error {
	err := d.translate(ctx, in)
	if err != nil {
		return err
	}
	if _, in.object, err = d.scratch.create(); err != nil {
		return err
	}
	out, err := d.run(ctx, in.unit.Text(), append(d.flags(in, true), "-c", "-o", in.object, "-"))
	if out.messages == "" {
		return in.failed(err)
	}
	// The messages give lines but no true columns. Ask again, in a form that tells the token.
	probe, _ := d.run(ctx, in.unit.Probe(), append(d.flags(in, true), "-S", "-o", os.DevNull, "-"))
	if ctx.Err() != nil {
		return ctx.Err()
	}
	found := compilerDiagnostics(probe.messages, in.unit)
	in.diagnostics = append(in.diagnostics, found...)
	if slices.ContainsFunc(found, diagnostic.isError) {
		return ErrFailed
	}
	if err != nil {
		in.diagnostics = append(in.diagnostics, otherDiagnostics(out.messages, in.unit)...)
	}
	return in.failed(err)
}

// failed turns a tool's exit status into ErrFailed if there is a diagnostic to explain it.
func (in *input) failed(err error) error {
	if _, exited := errors.AsType[*exec.ExitError](err); !exited {
		return err
	}
	if slices.ContainsFunc(in.diagnostics, diagnostic.isError) {
		return ErrFailed
	}
	return fmt.Errorf("the cross compiler failed: %w", err)
}

// output is what a run of the compiler wrote.
type output struct{ text, messages string }

// run runs the cross compiler in a process group of its own, all of which is
// killed when ctx ends or the output grows beyond the translator's limit.
func (d *driver) run(ctx context.Context, stdin []byte, args []string) (output, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stdout := &boundedBuffer{room: translate.MaxInput, full: func() { cancel(errTooLarge) }}
	stderr := &boundedBuffer{room: 1 << 20, full: func() {}}
	cmd := exec.CommandContext(ctx, d.kit.Compiler, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = bytes.NewReader(stdin), stdout, stderr
	cmd.Env = append(cmd.Environ(), "LC_ALL=C")
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	err := cmd.Run()
	if ctx.Err() != nil {
		return output{}, context.Cause(ctx)
	}
	return output{string(stdout.data), string(stderr.data)}, err
}

// A boundedBuffer drops what it has no room for.
type boundedBuffer struct {
	data []byte
	room int
	full func()
}

func (b *boundedBuffer) Write(p []byte) (int, error) {
	n := min(len(p), b.room-len(b.data))
	if b.data = append(b.data, p[:n]...); n < len(p) {
		b.full()
	}
	return len(p), nil
}
