// Backplane compiles Concurrent C programs and runs them on emulated single-board computers, or natively.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/concurrent-c/backplane/host"
)

// statusSignal plus a signal's number is the exit status after that signal, as in a shell.
const statusSignal = 128

func main() { os.Exit(execute(os.Args[1:])) }

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use: "backplane",
		Long: `Backplane runs concurrent programs in Concurrent C, C, C++ or Go: on a rack of
emulated single-board computers (SBCs), natively, or on several machines.
When one deadlocks or crashes, it says why.`,
		Example: `  # Check the installation, run a program, and run a folder of tests.
  backplane doctor
  backplane run prog.cc
  backplane test tests`,
		Version:       versionText(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(usageError)
	root.SetOut(&stdout)
	root.AddCommand(runCommand(), testCommand(), ccCommand(), monitorCommand(), gdbCommand(), nodeCommand(), doctorCommand())
	addHelpCommands(root)
	return root
}

func execute(args []string) int {
	root := rootCommand()
	root.SetArgs(args)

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
	if !errors.Is(err, host.ErrBuild) {
		fmt.Fprintln(os.Stderr, "backplane:", withFlagNames(err))
	}
	return host.Ending{Kind: host.NotStarted}.Status()
}

// untilSignal returns a context that the first SIGINT, SIGTERM or SIGHUP cancels, so
// that the output can still be collected. A second signal has its usual effect.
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
		cancel(exitStatus(statusSignal + int(s.(syscall.Signal))))
	}()
	return ctx
}
