package monitor

import (
	"context"
	"errors"
	"fmt"
	"io"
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

// loadProgram changes nothing if the build fails.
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
		err = c.boot(config, pendingInput{}, nil)
	}
	if err == nil {
		c.info, c.lastID = debuginfo.New(config.Program.ELF), 0
	}
	return err
}

// boot replaces the machine with one that is stopped before the program's start.
func (c *session) boot(config machine.Config, pending pendingInput, breakpoints []breakpoint) error {
	if config.HasDevices() { // two machines cannot have them at once
		c.closeTarget()
	}
	console, serial := pending.lines()
	defer func() {
		if c.serial != serial {
			serial.Input.Close()
		}
	}()
	wired := config
	wired.Stdin, wired.Stdout, wired.Stderr = console.Input, io.MultiWriter(c.stdout, console), io.MultiWriter(c.stderr, console)
	if control.CheckFarEnd(config) == nil {
		wired.Serial = serial
	}
	target, err := control.Start(wired)
	if err != nil {
		return err
	}
	if breakpoints, err = replant(target, breakpoints); err != nil {
		target.Close()
		return err
	}
	c.closeTarget()
	c.Machine, c.target, c.saved, c.breakpoints = config, target, nil, breakpoints
	c.console, c.serial, c.pending = console, serial, pending
	return nil
}

// closeTarget ends the machine, if there is one.
func (c *session) closeTarget() {
	if c.target != nil {
		c.target.Stop() // which delivers its output
		c.target.Close()
		c.console.Input.Close()
		c.serial.Input.Close()
	}
	c.target, c.started, c.stopUnreported, c.listed = nil, false, false, excerpt{}
}

func (c *session) reset(context.Context, string) (reply, error) {
	if err := c.boot(c.Machine, pendingInput{}, c.breakpoints); err != nil {
		return reply{}, err
	}
	return c.status(), nil
}
