package monitor

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mattn/go-shellwords"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/host/internal/debuginfo"
	"github.com/concurrent-c/backplane/host/internal/inspect"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/cc"
	"github.com/concurrent-c/backplane/internal/snapshot"
	"github.com/concurrent-c/backplane/internal/util/outfile"
)

// starvePoll is how often a wait looks whether the program is stuck for input.
const starvePoll = 25 * time.Millisecond

func splitWords(text string) ([]string, error) {
	parser := shellwords.NewParser()
	words, err := parser.Parse(text)
	if err != nil || parser.Position >= 0 {
		return nil, errors.New("close each quote, and put any of ; & | < > ( ) in quotes")
	}
	return words, nil
}

func oneWord(text string) (string, error) {
	words, err := splitWords(text)
	if err != nil {
		return "", err
	}
	if len(words) != 1 {
		return "", errUsage
	}
	return words[0], nil
}

func (c *console) load(ctx context.Context, line string) (reply, error) {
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
func (c *console) loadProgram(ctx context.Context, files, args []string) (err error) {
	var diagnostics strings.Builder
	config, options := c.Machine, c.Compiler
	config.Args, options.Diagnostics = append([]string{files[0]}, args...), &diagnostics
	config.Program, err = machine.Build(ctx, options, files)
	if errors.Is(err, cc.ErrFailed) {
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

// boot replaces the machine with one that stands before the program's start.
func (c *console) boot(config machine.Config, input *feed, breakpoints []breakpoint) error {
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
	c.started, c.untold = false, false
	return nil
}

func (c *console) reset(context.Context, string) (reply, error) {
	if err := c.boot(c.Machine, newFeed(), c.breakpoints); err != nil {
		return reply{}, err
	}
	return c.status(), nil
}

func (c *console) run(ctx context.Context, line string) (reply, error) {
	args, err := splitWords(line)
	if err != nil {
		return reply{}, err
	}
	if event, stopped := c.event(); c.started && (!stopped || event.Kind != control.Ended) {
		return reply{}, errors.New("the program is under way: 'continue' it, or 'reset' it first")
	}
	config, input := c.Machine, c.input
	if len(args) != 0 {
		config.Args = append([]string{config.Args[0]}, args...)
	}
	if c.started {
		input = newFeed()
	}
	if c.started || len(args) != 0 {
		if err := c.boot(config, input, c.breakpoints); err != nil {
			return reply{}, err
		}
	}
	return c.resume(ctx, "")
}

func (c *console) resume(context.Context, string) (reply, error) {
	if err := c.target.Continue(); err != nil {
		return reply{}, err
	}
	c.started, c.untold = true, true
	return reply{data: state{State: running}}, nil
}

func (c *console) stop(context.Context, string) (reply, error) {
	_, err := c.target.Stop()
	return c.status(), err
}

// pause stops a running machine, and returns the way to let it go on.
func (c *console) pause() (resume func()) {
	if c.target != nil && c.target.Running() {
		if event, _ := c.target.Stop(); event.Kind == control.Stopped {
			return func() { c.target.Continue() }
		}
	}
	return func() {}
}

func (c *console) wait(ctx context.Context, args string) (reply, error) {
	if args != "" {
		limit, err := time.ParseDuration(args)
		if err != nil {
			limit, err = time.ParseDuration(args + "s")
		}
		if err != nil || limit < 0 {
			return reply{}, fmt.Errorf("%q is not a time such as 2s or 500ms", args)
		}
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	err := c.unlessStarved(ctx, func(ctx context.Context) error {
		_, err := c.target.Wait(ctx)
		return err
	})
	if err == errInterrupted {
		c.target.Stop()
	} else if c.wantsInput() {
		c.pause()() // which delivers the program's prompt
	}
	return c.status(), nil
}

// unlessStarved ends work's context if the program can do nothing without
// input, which a script that is still waiting could never give.
func (c *console) unlessStarved(ctx context.Context, work func(context.Context) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	done := make(chan error)
	go func() { done <- work(ctx) }()
	for before := false; ; {
		select {
		case err := <-done:
			return err
		case <-time.After(starvePoll):
			now := c.starved()
			if before && now { // one look may be torn
				cancel()
			}
			before = now
		}
	}
}

func (c *console) starved() bool {
	if !c.wantsInput() {
		return false
	}
	if c.target.Memory().Boot.Lockstep { // all wait with the reader
		return true
	}
	view, readers := c.view(), 0
	for _, p := range view.Processes {
		if p.Reads() {
			readers++
		}
	}
	return readers == 1 && !slices.ContainsFunc(view.SBCs, func(s snapshot.SBC) bool { return s.State != snapshot.Asleep || s.Timers != 0 })
}

func (c *console) step(ctx context.Context, args string) (reply, error) {
	if c.over() {
		return reply{}, control.ErrEnded
	}
	p, err := c.process(c.view(), args)
	if err != nil {
		return reply{}, err
	}
	err = c.unlessStarved(ctx, func(ctx context.Context) error {
		_, err := c.target.Step(ctx, abi.TaskID(p.PID))
		return err
	})
	if err != nil {
		return reply{}, err
	}
	c.started = true
	return c.status(), nil
}

func (c *console) kill(_ context.Context, args string) (reply, error) {
	view := c.view()
	p, err := c.process(view, args)
	if err == nil {
		err = c.target.Kill(abi.TaskID(p.PID))
	}
	if err != nil {
		return reply{}, err
	}
	c.started = true
	if c.target.Memory().Boot.Lockstep && !inspect.AwaitsInput(c.target.Memory()) {
		c.input.dismiss() // no SBC gets a turn until the host has answered the read
	}
	after := c.view().Process(p.PID)
	gone, outcome := after == nil || after.Finished || after.Handle != p.Handle, "has been killed"
	if !gone {
		outcome = "has been aborted, and goes as soon as that is safe"
	}
	return sentence(map[string]any{"pid": p.PID, "gone": gone}, "%s %s", view.Name(p.PID), outcome), nil
}

func (c *console) dump(_ context.Context, args string) (reply, error) {
	path, err := oneWord(args)
	if err != nil {
		return reply{}, err
	}
	if err := outfile.CheckName(path); err != nil {
		return reply{}, err
	}
	defer c.pause()()
	return sentence(map[string]string{"file": path}, "wrote %s", path), core.WriteFile(path, c.machine())
}
