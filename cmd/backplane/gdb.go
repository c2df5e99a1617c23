package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/concurrent-c/backplane/internal/cc"
	"github.com/concurrent-c/backplane/internal/host"
	"github.com/concurrent-c/backplane/internal/host/control"
	"github.com/concurrent-c/backplane/internal/host/gdb"
)

func gdbCommand() *cobra.Command {
	var (
		config  host.Config
		options = cc.Options{Diagnostics: os.Stderr}
		gdbArgs []string
		input   string
		listen  bool
	)
	cmd := &cobra.Command{
		Use:   "gdb [flags] FILE... [-- ARGS]",
		Short: "Build a program and debug it with gdb",
		Long: `Build a program, boot the SBCs and start gdb-multiarch on it.

The program is stopped before its first instruction: set breakpoints, then
'continue'. Each process is a thread. The exit status is gdb's.`,
		Example:               "  backplane gdb prog.cc\n  backplane gdb --batch --ex continue --ex 'thread apply all bt' prog.cc",
		DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			files, programArgs := splitAtDash(cmd, args)
			if len(files) == 0 {
				return usageError(cmd, errors.New("no program to debug"))
			}
			if listen && len(gdbArgs) != 0 {
				return usageError(cmd, errors.New("--listen starts no gdb, so it takes no --ex, --batch or --gdb"))
			}
			config.Args, config.Inherited = append([]string{files[0]}, programArgs...), os.Environ()
			config.Stdin, config.Stdout, config.Stderr = strings.NewReader(""), os.Stdout, os.Stderr
			if listen {
				config.Stdin = os.Stdin
			}
			if input != "" {
				file, err := os.Open(input)
				if err != nil {
					return fmt.Errorf("--input: %w", err)
				}
				defer file.Close()
				config.Stdin = file
			}
			err := config.Check()
			if err == nil {
				err = buildImages(cmd.Context(), &config, options, files)
			}
			if err != nil {
				return err
			}
			return debug(cmd.Context(), config, listen, gdbArgs)
		},
	}
	flags := cmd.Flags()
	machineFlags(flags, &config)
	compilerFlags(flags, &options)
	options.Optimize, flags.Lookup("optimize").DefValue = "0", "0"
	pass := func(args ...string) error {
		gdbArgs = append(gdbArgs, args...)
		return nil
	}
	flags.Func("ex", "have gdb run this `command`", func(command string) error { return pass("-ex", command) })
	flags.BoolFunc("batch", "have gdb quit after its commands", func(text string) error {
		on, err := strconv.ParseBool(text)
		if on {
			pass("-batch")
		}
		return err
	})
	flags.Func("gdb", "give gdb this `argument`, as in --gdb=-tui", func(arg string) error { return pass(arg) })
	flags.StringVar(&input, "input", "", "the `file` that is the program's standard input")
	flags.BoolVar(&listen, "listen", false, "start no gdb, but print the commands that attach one")
	return cmd
}

func debug(ctx context.Context, config host.Config, listen bool, gdbArgs []string) error {
	target, err := control.Start(config)
	if err != nil {
		return err
	}
	defer target.Close()
	server, err := gdb.Listen(target)
	if err != nil {
		return err
	}
	defer server.Close()
	if listen {
		return awaitGDB(ctx, target, server)
	}
	// Ctrl-C reaches gdb too, and now only means what gdb makes of it.
	signal.Reset(os.Interrupt)
	signal.Notify(make(chan os.Signal, 1), os.Interrupt)
	err = server.Run(ctx, gdbArgs)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.Exited() {
		return exitStatus(exit.ExitCode())
	}
	return err
}

// awaitGDB serves one gdb. If that detaches, the program runs to its end.
func awaitGDB(ctx context.Context, target *control.Target, server *gdb.Server) error {
	fmt.Fprintf(os.Stderr, "backplane: waiting for gdb-multiarch; tell it:\n  %s\n", strings.Join(server.Commands(), "\n  "))
	select {
	case <-server.Left():
	case <-ctx.Done():
	}
	event, err := target.Wait(ctx)
	if err != nil || event.Kind != control.Ended {
		return err
	}
	target.Explain(os.Stderr, event.Ending)
	return exitStatus(event.Ending.Status())
}
