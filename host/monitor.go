package host

import (
	"cmp"
	"context"

	"github.com/concurrent-c/backplane/host/internal/monitor"
	"github.com/concurrent-c/backplane/host/internal/native"
)

// MonitorOptions say what the monitor begins with.
type MonitorOptions struct {
	Build   BuildOptions // the monitor shows the diagnostics itself
	Machine Options      // the monitor supplies the streams, and has no time limit
	Files   []string     // a program to load, if any
	Core    string       // a core file to open instead
	JSON    bool         // answer each command with one line of JSON

	// Reword, if set, replaces each error that the monitor shows and does not return.
	Reword func(error) error
}

// Monitor serves debugging commands from this process's standard input, until that
// ends or ctx is done. At a terminal it offers line editing and completion.
// If an expect or an assert of a script has failed or is misspelt, the error is [ErrScript].
func Monitor(ctx context.Context, o MonitorOptions) error {
	_, err := o.Build.Board.internal("Board")
	if err := cmp.Or(err, o.Machine.Check()); err != nil {
		return err
	}
	if o.Build.Board == Unix || native.Is(o.Files) {
		if o.Core != "" {
			return onlyVirt("a core file")
		}
		return onlyVirt("the monitor")
	}
	return publicError(monitor.Run(ctx, monitor.Config{
		Machine: o.Machine.config(), Compiler: o.Build.compiler(),
		Files: o.Files, Args: o.Machine.Args, Core: o.Core, JSON: o.JSON, Reword: rewording(o.Reword),
	}))
}
