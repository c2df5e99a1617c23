package cc

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"syscall"

	"github.com/concurrent-c/backplane/internal/cc/translate"
)

// failed turns a tool's exit status into ErrFailed if there is a diagnostic to explain it.
func (in *input) failed(err error) error {
	if _, exited := errors.AsType[*exec.ExitError](err); !exited {
		return err
	}
	if slices.ContainsFunc(in.diagnostics, diagnostic.isError) {
		return ErrFailed
	}
	return fmt.Errorf("the compiler failed: %w", err)
}

// output is what a run of the compiler wrote.
type output struct{ text, messages string }

// run runs the compiler in a process group of its own, all of which is
// killed when ctx ends or the output grows beyond the translator's limit.
func (d *driver) run(ctx context.Context, in *input, stdin []byte, args []string) (output, error) {
	if d.gcc.verbose {
		in.log += d.kit.Compiler + " " + strings.Join(args, " ") + "\n"
	}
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
