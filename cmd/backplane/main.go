// Backplane compiles Concurrent C programs and runs them on emulated single-board computers.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/concurrent-c/backplane/internal/cc"
	"github.com/concurrent-c/backplane/internal/host"
)

// An exitStatus is the error of a command that has nothing more to say.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprint("exit status ", int(s)) }

func main() { os.Exit(execute(os.Args[1:])) }

func execute(args []string) int {
	root := &cobra.Command{
		Use:           "backplane",
		Short:         "Backplane runs Concurrent C programs on a rack of emulated single-board computers (SBCs).",
		Version:       versionText(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(usageError)
	root.AddCommand(runCommand(), testCommand(), ccCommand(), monitorCommand(), gdbCommand(), doctorCommand())
	root.SetArgs(args)
	root.SetOut(&stdout)

	ctx := untilSignal()
	err := root.ExecuteContext(ctx)
	if status, ok := errors.AsType[exitStatus](context.Cause(ctx)); ok {
		return int(status)
	}
	if lost := stdout.err(); errors.Is(lost, syscall.EPIPE) {
		return host.Ending{Kind: host.PipeClosed}.Status()
	} else if lost != nil && (err == nil || errors.As(err, new(exitStatus))) {
		err = lost
	}
	if status, ok := errors.AsType[exitStatus](err); ok || err == nil {
		return int(status)
	}
	if !errors.Is(err, cc.ErrFailed) {
		fmt.Fprintln(os.Stderr, "backplane:", err)
	}
	return host.StatusNotStarted
}

func usageError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w\nSee '%s --help'", err, cmd.CommandPath())
}

// untilSignal ends with the first signal that asks for it, so that the output
// can be collected. A second one has its usual effect.
func untilSignal() context.Context {
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) // a closed pipe is then an error of the write
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	for _, s := range []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		if s != syscall.SIGHUP || !signal.Ignored(s) { // as under nohup
			signal.Notify(signals, s)
		}
	}
	go func() {
		s := <-signals
		signal.Stop(signals)
		cancel(exitStatus(host.StatusSignal + int(s.(syscall.Signal))))
	}()
	return ctx
}
