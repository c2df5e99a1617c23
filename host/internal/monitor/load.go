package monitor

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/debuginfo"
)

func (c *session) load(ctx context.Context, line string) (reply, error) {
	files, err := splitWords(line)
	if err != nil {
		return reply{}, err
	}
	var args []string
	if dash := slices.Index(files, "--"); dash >= 0 {
		files, args = files[:dash], files[dash+1:]
	}
	if len(files) == 0 {
		return reply{}, errUsage
	}
	if err := c.loadProgram(ctx, files, args); err != nil {
		return reply{}, err
	}
	return c.status(), nil
}

// loadProgram changes nothing if it fails.
func (c *session) loadProgram(ctx context.Context, files, args []string) (err error) {
	var diagnostics strings.Builder
	config, options := c.Machine, c.Compiler
	config.Args, options.Diagnostics = append([]string{files[0]}, args...), &diagnostics
	config.Program, err = machine.Build(ctx, options, files)
	if errors.Is(err, machine.ErrBuild) {
		return fmt.Errorf("the program could not be built:\n%s", strings.TrimSpace(diagnostics.String()))
	}
	if diagnostics.Len() != 0 {
		c.write(c.errs, c.stderr, diagnostics.String())
	}
	if err == nil {
		err = config.FindKernel(ctx, c.errs)
	}
	if err == nil {
		err = c.boot(config, newFeed(), nil)
	}
	if err == nil {
		c.info, c.lastID = debuginfo.New(config.Program.ELF), 0
	}
	return err
}

// boot replaces the machine with one that is stopped before the program's start.
func (c *session) boot(config machine.Config, input *feed, breakpoints []breakpoint) error {
	config.Stdin, config.Stdout, config.Stderr = input, c.stdout, c.stderr
	target, err := control.Start(config)
	if err != nil {
		return err
	}
	breakpoints = slices.Clone(breakpoints)
	for i, b := range breakpoints {
		planted, err := target.Break(b.Spec)
		if err != nil {
			target.Close()
			return err
		}
		breakpoints[i].planted = planted.ID
	}
	if c.target != nil {
		c.target.Stop()
		c.target.Close()
	}
	if input != c.input {
		c.input.close()
	}
	c.Machine, c.target, c.saved, c.input, c.breakpoints = config, target, nil, input, breakpoints
	c.started, c.stopUnreported = false, false
	return nil
}

func (c *session) reset(context.Context, string) (reply, error) {
	if err := c.boot(c.Machine, newFeed(), c.breakpoints); err != nil {
		return reply{}, err
	}
	return c.status(), nil
}
