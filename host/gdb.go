package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"

	"github.com/concurrent-c/backplane/host/internal/control"
	"github.com/concurrent-c/backplane/host/internal/gdb"
	"github.com/concurrent-c/backplane/host/internal/monitor"
)

// GDBOptions say how gdb meets a machine.
type GDBOptions struct {
	Machine Options   // its Timeout does not apply
	Args    []string  // more arguments for gdb
	Input   *os.File  // gdb's standard input, if that is not to be this process's
	Output  io.Writer // likewise its standard output
	Listen  bool      // start no gdb, but wait for one to attach

	// Ready, if set, is called as soon as gdb can attach, with the commands that attach one.
	Ready func(commands []string)
}

// GDB boots p, stopped before its first instruction, runs gdb-multiarch on this
// process's standard streams, and returns gdb's exit status.
//
// With Listen it serves one gdb that someone else starts. If that gdb detaches, the
// program runs to its end, any report goes to Machine.Stderr, and the status is the run's.
func GDB(ctx context.Context, p *Program, o GDBOptions) (status int, err error) {
	if p.native != nil {
		return 0, fmt.Errorf("%w; plain gdb debugs an executable from 'backplane cc --board unix'", onlyVirt("the gdb server"))
	}
	config := o.Machine.configFor(p)
	target, err := control.Start(config)
	if err != nil {
		return 0, publicError(err)
	}
	defer target.Close()
	server, err := gdb.Listen(target, monitor.ForGDB(target))
	if err != nil {
		return 0, err
	}
	defer server.Close()
	if o.Ready != nil {
		o.Ready(server.Commands())
	}
	if !o.Listen {
		err = server.Run(ctx, o.Args, cmp.Or(o.Input, os.Stdin), cmp.Or[io.Writer](o.Output, os.Stdout))
		if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.Exited() {
			return exit.ExitCode(), nil
		}
		return 0, err
	}
	select {
	case <-server.Left():
	case <-ctx.Done():
	}
	event, err := target.Wait(ctx)
	if err != nil || event.Kind != control.Ended {
		return 0, err
	}
	target.Explain(config.Stderr, event.Ending)
	return event.Ending.Status(), nil
}
