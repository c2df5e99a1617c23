// Package monitor is backplane monitor: commands that control and inspect a
// machine, or inspect a core file, from a terminal or from a script.
package monitor

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/host/internal/expect"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/util/textfile"
)

// Config says what a session begins with.
type Config struct {
	Machine  machine.Config // its sizes, folder and environment
	Compiler machine.BuildOptions
	Files    []string // of a program to load, if any
	Args     []string
	Core     string // a core file to open, if any
	JSON     bool
	Reword   func(error) error // words the error of a command
}

// A session runs one command at a time. At most one of target and saved is set.
type session struct {
	Config
	streams
	terminal *terminal // nil for a script
	done     bool
	failed   bool // a check has

	saved           *core.Core
	target          *control.Target
	info            *debuginfo.Info // of the target's program
	started         bool            // the target has been let run
	stopUnreported  bool            // and its next stop has yet to be reported
	console, serial *expect.Line
	pending         pendingInput
	breakpoints     []breakpoint
	lastID          int
	listed          excerpt // by the latest list, unless the machine has moved since
}

// Run serves commands from standard input until it or ctx ends. It returns ErrScript if a script's check has failed.
func Run(ctx context.Context, config Config) error {
	c := &session{Config: config}
	c.streams = newStreams(os.Stdout, os.Stderr, c.JSON)
	read := textfile.Lines(os.Stdin)
	var err error
	if c.terminal, err = openTerminal(c.JSON, c.complete); err != nil {
		return err
	} else if c.terminal != nil {
		defer c.terminal.close()
		read, c.streams = c.terminal.readLine, newStreams(c.terminal.share(os.Stdout), c.terminal.share(os.Stderr), c.JSON)
	}
	defer c.close()
	if err := c.begin(ctx); err != nil {
		return err
	}
	for !c.done && ctx.Err() == nil {
		line, err := c.next(ctx, read)
		if err == nil {
			err = c.execute(ctx, strings.TrimSpace(line))
		}
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
	}
	if c.failed && c.terminal == nil {
		return ErrScript
	}
	return nil
}

// begin opens what the command line names, and prints a greeting at a terminal.
func (c *session) begin(ctx context.Context) (err error) {
	ctx, cancel := c.interruptible(ctx)
	defer cancel()
	if c.Core != "" {
		c.saved, err = machine.OpenCore(c.Core)
	} else if len(c.Files) != 0 {
		err = c.loadProgram(ctx, c.Files, c.Args)
	}
	if err == nil && c.terminal != nil && !c.JSON {
		c.say(c.status())
		c.say(sentence(nil, "Type 'help' for the commands."))
	}
	return err
}

// onScreen reports whether answers go as text to a person's terminal.
func (c *session) onScreen() bool { return c.terminal != nil && c.out == c.terminal && !c.JSON }

func (c *session) close() {
	c.closeTarget()
	c.release()
}

// next waits for a line. At a terminal, a stop is reported at once meanwhile, and Ctrl-C stops the program.
func (c *session) next(ctx context.Context, read func() (string, error)) (line string, err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	type entry struct {
		line string
		err  error
	}
	entered, stopped := make(chan entry, 1), make(chan struct{}, 1)
	go func() {
		line, err := read()
		entered <- entry{line, err}
	}()
	if target := c.target; c.stopUnreported && c.terminal != nil && !c.JSON {
		go func() {
			target.Wait(ctx)
			stopped <- struct{}{}
		}()
	}
	for {
		select {
		case e := <-entered:
			if len(c.terminal.interrupts()) != 0 { // it was not meant for this line
				entered <- e
				continue
			}
			return e.line, e.err
		case <-stopped:
			c.say(c.status())
		case <-c.terminal.interrupts():
			if c.target != nil {
				c.target.Stop()
			}
		case <-ctx.Done():
			return "", context.Cause(ctx)
		}
	}
}

var errInterrupted = errors.New("interrupted")

// interruptible returns a context that Ctrl-C ends.
func (c *session) interruptible(ctx context.Context) (context.Context, func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		select {
		case <-c.terminal.interrupts():
			cancel(errInterrupted)
		case <-ctx.Done():
		}
	}()
	return ctx, func() {
		cancel(nil)
		<-ended
	}
}

// execute fails only if the answer cannot be written.
func (c *session) execute(ctx context.Context, line string) error {
	if line == "" || line[0] == '#' {
		return nil
	}
	ctx, cancel := c.interruptible(ctx)
	defer cancel()
	name, args := firstWord(line)
	var r reply
	cmd, err := findCommand(name)
	if err == nil {
		name = cmd.Name
		r, err = cmd.invoke(ctx, c, args)
	}
	if err != nil {
		err, c.failed = c.Reword(err), c.failed || mayBeCheck(name, args)
	}
	return c.answer(name, r, err)
}
