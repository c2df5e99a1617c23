package monitor

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/concurrent-c/backplane/host/internal/core"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/internal/trace"
	"github.com/concurrent-c/backplane/internal/util/outfile"
)

func (c *session) dump(_ context.Context, args string) (reply, error) {
	path, err := oneWord(args)
	if err == nil {
		err = machine.CheckResultName(path)
	}
	if err != nil {
		return reply{}, err
	}
	defer c.pause()()
	return sentence(map[string]string{"file": path}, "wrote %s", path), core.WriteFile(path, c.target.Inspect(c.info))
}

func (c *session) trace(_ context.Context, args string) (reply, error) {
	if !c.Machine.Trace {
		return reply{}, errors.New("nothing has been recorded: start the monitor with --tracing")
	}
	path, err := oneWord(args)
	if err != nil {
		return reply{}, err
	}
	write, err := trace.FormatOf(path)
	if err != nil {
		return reply{}, err
	}
	file, err := outfile.Claim(path)
	if err != nil {
		return reply{}, err
	}
	defer file.Close()
	timeline := c.target.Timeline(c.info)
	timeline.Program = c.Machine.Args[0]
	warnings := append([]string{}, timeline.Warnings()...)
	return reply{map[string]any{"file": path, "warnings": warnings}, func(w io.Writer) {
		for _, line := range append(warnings, "wrote "+path) {
			fmt.Fprintln(w, line)
		}
	}}, file.Fill(func(w io.Writer) error { return write(timeline, w) })
}
