package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/concurrent-c/backplane/host"
)

func gdbCommand() *cobra.Command {
	var (
		config  host.Options
		options = host.BuildOptions{Diagnostics: os.Stderr}
		gdbArgs []string
		input   string
		listen  bool
		editor  editor
	)
	cmd := &cobra.Command{
		Use:   "gdb [flags] FILE... [-- ARGS]",
		Short: "Build a program and debug it with gdb",
		Long: `Build a program, boot the SBCs and start gdb-multiarch on it.

The program is stopped before its first instruction: set breakpoints, then
'continue'. Each process is a thread. The exit status is gdb's.`,
		Example: `  # Debug a program on two SBCs.
  backplane gdb --sbcs 2 prog.cc

  # Print every stack of a program that deadlocks or crashes.
  backplane gdb --batch --ex continue --ex 'thread apply all bt' prog.cc`,
		DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			files, programArgs := splitAtDash(cmd, args)
			if len(files) == 0 {
				return usageError(cmd, errors.New("no program to debug"))
			}
			if listen && (len(gdbArgs) != 0 || editor.interpreter != "") {
				return usageError(cmd, errors.New("--listen starts no gdb, so it takes no --ex, --batch, --gdb or --interpreter"))
			}
			config.Args, config.InheritedEnv = editor.takeTTY(programArgs), os.Environ()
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
			if err := checkMachine(config); err != nil {
				return err
			}
			o := host.GDBOptions{Machine: config, Args: gdbArgs, Listen: listen}
			if err := editor.adapt(&options, &o); err != nil {
				return err
			}
			program, err := host.Build(cmd.Context(), options, files...)
			if err != nil {
				return err
			}
			return debug(cmd.Context(), program, o)
		},
	}
	flags := cmd.Flags()
	machineFlags(flags, &config)
	boardFlag(flags, &options.Board, "only the `board` virt has a gdb server; plain gdb debugs a unix executable")
	buildFlags(flags, &options)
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
	flags.StringVarP(&editor.interpreter, "interpreter", "i", "", "gdb's `interface`: mi for an editor")
	flags.StringVar(&editor.tty, "tty", "", "send the program's output to this `terminal`")
	flags.BoolVar(&listen, "listen", false, "start no gdb, but print the commands that attach one")
	return cmd
}

func debug(ctx context.Context, program *host.Program, o host.GDBOptions) error {
	o.Ready = func(commands []string) {
		if o.Listen {
			fmt.Fprintf(os.Stderr, "backplane: waiting for gdb-multiarch; tell it:\n  %s\n", strings.Join(commands, "\n  "))
			return
		}
		// Ctrl-C reaches gdb too. From here on only gdb acts on it.
		signal.Reset(os.Interrupt)
		signal.Notify(make(chan os.Signal, 1), os.Interrupt)
	}
	status, err := host.GDB(ctx, program, o)
	if err != nil {
		return err
	}
	return exitStatus(status)
}
