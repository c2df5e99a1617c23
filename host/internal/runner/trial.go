package runner

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// A trial is what came of one boot, or of the failure to get that far.
type trial struct {
	ending         machine.Ending
	stdin          string // if there is no dialogue
	stdout, stderr *capture
	diagnostics    string // the compiler's
	explanation    string // of the ending
	disk           string // the path of its scratch disk, if any
	ran            bool   // it got as far as a boot

	// Each of these is nil if the boot has none.
	dialogue *dialogue
	counting *counting
	update   *update
	machine  *core.Machine
	snapshot *snapshot.Snapshot // of several machines
	trace    func(io.Writer) error
}

func (m *image) newTrial() *trial {
	return &trial{
		stdout: &capture{limit: maxKept}, stderr: &capture{limit: maxKept},
		diagnostics: m.diagnostics, counting: m.counting, update: m.update,
	}
}

// refused reports whether the compiler found fault with the program.
func (tr *trial) refused() bool { return errors.Is(tr.ending.Err, machine.ErrBuild) }

// input is what the program has been offered as its standard input.
func (tr *trial) input() string {
	if tr.dialogue != nil {
		return tr.dialogue.sent.String()
	}
	return tr.stdin
}

// scratchFolder makes an empty folder, which the caller must remove.
func scratchFolder() (string, error) {
	dir, err := os.MkdirTemp("", "backplane-test")
	if err != nil {
		return "", fmt.Errorf("making a scratch folder: %w", err)
	}
	return absolute(dir), nil
}

// boot runs the program, with its folder and its streams.
func (t *Test) boot(ctx context.Context, p program, c machine.Config, tr *trial, conclude func(*trial)) (err error) {
	if c.Dir == "" {
		if c.Dir, err = scratchFolder(); err != nil {
			return err
		}
		defer os.RemoveAll(c.Dir)
	}
	if t.Go {
		t.surroundGo(p, &c)
	}
	if t.disk != nil {
		dir, err := scratchFolder()
		if err != nil {
			return err
		}
		defer os.RemoveAll(dir)
		if c.Disk, err = t.disk.create(dir); err != nil {
			return err
		}
		tr.disk = c.Disk
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	tr.stdin = t.stdin
	c.Stdin, c.Stdout, c.Stderr = strings.NewReader(t.stdin), tr.stdout, tr.stderr
	if len(t.steps) != 0 {
		d := newDialogue(t, stop)
		defer d.standard.Close()
		defer d.serial.Close()
		if usesSerial(t.steps) {
			c.Serial = &d.serial
		}
		tr.dialogue = d
		c.Stdin, c.Stdout = d.standard.Input, io.MultiWriter(&d.standard, tr.stdout)
	}
	switch {
	case t.cases:
		tr.stdout.limit = maxGoOutput
	case tr.update != nil:
		tr.stdout.limit, tr.stdout.overflow = maxUpdated, stop
	case t.stdout != nil:
		tr.stdout.limit, tr.stdout.overflow = maxKept+len(*t.stdout), stop
	}
	return p.run(ctx, t, c, tr, conclude)
}
