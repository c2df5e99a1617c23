package monitor

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/expect"
	"github.com/concurrent-c/backplane/host/internal/inspect"
)

// pendingInput is what has been sent to a program that has not started. It outlasts the boot that 'run ARGS' needs.
type pendingInput struct {
	console, serial []byte
	eof             bool
}

// lines returns a console and a serial line that hold it.
func (p pendingInput) lines() (console, serial *expect.Line) {
	console, serial = expect.NewLine(), expect.NewLine()
	console.Input.Write(p.console)
	serial.Input.Write(p.serial)
	if p.eof {
		console.Input.Close()
	}
	return console, serial
}

// wantsInput reports whether the program waits for input. The host's read outlasts
// a process that is aborted. A Go program's reads are not made by its tasks.
func (c *session) wantsInput() bool {
	return c.target != nil && c.console.Input.Wanted() && (c.target.Program().Go || inspect.AwaitsInput(c.target.Memory()))
}

func (c *session) feed(_ context.Context, args string) (reply, error) {
	return c.send(c.console, &c.pending.console, args)
}

func (c *session) endInput(context.Context, string) (reply, error) {
	c.console.Input.Close()
	c.pending.eof = true
	return reply{data: struct{}{}}, nil
}

// send queues the argument of input or serial on a line.
func (c *session) send(line *expect.Line, pending *[]byte, args string) (reply, error) {
	if c.target.Over() {
		return reply{}, errors.New("the program has ended: 'reset' it, and then give it input")
	}
	data, err := parseInput(args)
	if err != nil {
		return reply{}, err
	}
	if _, err := line.Input.Write(data); err != nil {
		return reply{}, fmt.Errorf("%w: 'reset' opens it again", err)
	}
	if !c.started {
		*pending = append(*pending, data...)
	}
	return reply{data: map[string]int{"bytes": len(data)}}, nil
}

// parseInput reads TEXT, "TEXT" or < FILE.
func parseInput(args string) ([]byte, error) {
	if path, ok := strings.CutPrefix(args, "<"); ok {
		path, err := oneWord(path)
		if err != nil {
			return nil, err
		}
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
			return nil, fmt.Errorf("%s is not a regular file", path)
		}
		return os.ReadFile(path)
	}
	if strings.HasPrefix(args, `"`) {
		text, err := strconv.Unquote(args)
		if err != nil {
			return nil, fmt.Errorf("%s is not one string in quotes", args)
		}
		return []byte(text), nil
	}
	return []byte(args + "\n"), nil
}
