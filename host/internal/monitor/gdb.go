package monitor

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/host/internal/gdb"
	"github.com/concurrent-c/backplane/internal/debuginfo"
)

// ForGDB answers the commands that gdb passes on to the monitor.
func ForGDB(target *control.Target) gdb.Console {
	c := &session{Config: Config{Reword: func(err error) error { return err }}, target: target}
	return func(w io.Writer, command string) {
		if c.info == nil {
			c.info = debuginfo.New(target.Program().ELF)
		}
		c.streams = newStreams(w, w, false)
		c.execute(context.Background(), command)
	}
}

// gdb lends the machine to one gdb. A person's terminal goes with it.
func (c *session) gdb(ctx context.Context, line string) (reply, error) {
	args, err := splitWords(line)
	if err != nil {
		return reply{}, err
	}
	here := c.onScreen()
	if !here && len(args) != 0 {
		return reply{}, errors.New("gdb is started only at a terminal: without arguments, this waits for your own")
	}
	server, err := gdb.Listen(c.target, ForGDB(c.target))
	if err != nil {
		return reply{}, err
	}
	if here {
		// Ctrl-C reaches gdb as a signal, and so this process too.
		signal.Reset(os.Interrupt)
		signal.Notify(make(chan os.Signal, 1), os.Interrupt)
		c.terminal.lend(func() { err = server.Run(ctx, args, os.Stdin, os.Stdout) })
	} else {
		c.write(c.errs, c.stderr, "waiting for gdb-multiarch; tell it:\n  "+strings.Join(server.Commands(), "\n  ")+"\n")
		select {
		case <-server.Left():
		case <-ctx.Done():
		}
	}
	server.Close()
	c.started, c.stopUnreported = true, true
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.Exited() {
		err = nil // gdb has said what was wrong
	}
	return c.status(), err
}
