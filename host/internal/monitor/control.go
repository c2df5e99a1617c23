package monitor

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// inputPoll is how often a wait checks whether the program is stuck for input.
const inputPoll = 25 * time.Millisecond

func (c *session) run(ctx context.Context, line string) (reply, error) {
	args, err := splitWords(line)
	if err != nil {
		return reply{}, err
	}
	if event, stopped := c.event(); c.started && (!stopped || event.Kind != control.Ended) {
		return reply{}, errors.New("the program is under way: 'continue' it, or 'reset' it first")
	}
	config, pending := c.Machine, c.pending
	if len(args) != 0 {
		config.Args = append([]string{config.Args[0]}, args...)
	}
	if c.started {
		pending = pendingInput{}
	}
	if c.started || len(args) != 0 {
		if err := c.boot(config, pending, c.breakpoints); err != nil {
			return reply{}, err
		}
	}
	return c.resume(ctx, "")
}

func (c *session) resume(context.Context, string) (reply, error) {
	if err := c.target.Continue(); err != nil {
		return reply{}, err
	}
	c.started, c.stopUnreported, c.listed = true, true, excerpt{}
	return reply{data: state{State: running}}, nil
}

func (c *session) stop(context.Context, string) (reply, error) {
	_, err := c.target.Stop()
	return c.status(), err
}

// pause stops a running machine, and returns the way to let it go on.
func (c *session) pause() (resume func()) {
	if c.target == nil {
		return func() {}
	}
	return c.target.Pause()
}

// parseTime reads a time limit. A bare number is seconds.
func parseTime(text string) (time.Duration, error) {
	limit, err := time.ParseDuration(text)
	if err != nil {
		limit, err = time.ParseDuration(text + "s")
	}
	if err != nil || limit < 0 {
		return 0, fmt.Errorf("%q is not a time such as 2s or 500ms", text)
	}
	return limit, nil
}

func (c *session) wait(ctx context.Context, args string) (reply, error) {
	if args != "" {
		limit, err := parseTime(args)
		if err != nil {
			return reply{}, err
		}
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	err := c.unlessBlockedOnInput(ctx, func(ctx context.Context) error {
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

// unlessBlockedOnInput ends work's context if the program can do nothing without
// input, which a script that is still waiting could never give.
func (c *session) unlessBlockedOnInput(ctx context.Context, work func(context.Context) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	done := make(chan error)
	go func() { done <- work(ctx) }()
	for before := false; ; {
		select {
		case err := <-done:
			return err
		case <-time.After(inputPoll):
			now := c.blockedOnInput()
			if before && now { // a single reading of a running machine may be inconsistent
				cancel()
			}
			before = now
		}
	}
}

func (c *session) blockedOnInput() bool {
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

// A mover is one of the ways to move a process on.
type mover func(*control.Target, context.Context, abi.TaskID) (control.Event, error)

// stepper makes a command of a mover.
func stepper(move mover) func(*session, context.Context, string) (reply, error) {
	return func(c *session, ctx context.Context, args string) (reply, error) { return c.step(ctx, args, move) }
}

func (c *session) step(ctx context.Context, args string, move mover) (reply, error) {
	if c.target.Over() {
		return reply{}, control.ErrEnded
	}
	p, err := c.view().Find(args)
	if err != nil {
		return reply{}, err
	}
	err = c.unlessBlockedOnInput(ctx, func(ctx context.Context) error {
		_, err := move(c.target, ctx, abi.TaskID(p.PID))
		return err
	})
	if err != nil {
		return reply{}, err
	}
	c.started, c.listed = true, excerpt{}
	return c.status(), nil
}

func (c *session) kill(_ context.Context, args string) (reply, error) {
	view := c.view()
	p, err := view.Find(args)
	if err == nil {
		err = c.target.Kill(abi.TaskID(p.PID))
	}
	if err != nil {
		return reply{}, err
	}
	c.started = true
	after := c.view().Process(p.PID)
	gone, outcome := after == nil || after.Finished || after.Handle != p.Handle, "has been killed"
	if !gone {
		outcome = "has been aborted, and goes as soon as that is safe"
	}
	return sentence(map[string]any{"pid": p.PID, "gone": gone}, "%s %s", view.Name(p.PID), outcome), nil
}
