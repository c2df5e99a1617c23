package main

import (
	"errors"
	"os"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/concurrent-c/backplane/host"
)

func monitorCommand() *cobra.Command {
	config := host.MonitorOptions{Reword: withFlagNames}
	cmd := &cobra.Command{
		Use:   "monitor [flags] [FILE...] [-- ARGS]",
		Short: "Debug a program, or a core file, from a console",
		Long: `Debug a program, or a core file, from a console.

FILE is as for 'backplane run'. The program is loaded, and waits for 'run'.
Type commands at the prompt, or give a script of them on standard input. The
command 'help' lists them. The exit status is 1 if an 'expect' or an 'assert' in
a script has failed, or is misspelt.`,
		Example: `  # Debug a program, with every local variable kept. Then try run, ps and why.
  backplane monitor -O0 prog.cc

  # Inspect what 'backplane run --core prog.core prog.cc' has saved.
  backplane monitor --core prog.core`,
		DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			config.Files, config.Machine.Args = splitAtDash(cmd, args)
			config.Machine.InheritedEnv = os.Environ()
			if config.Core != "" && len(args) != 0 {
				return usageError(cmd, errors.New("a core file holds its own program, so --core takes no other"))
			}
			if len(config.Files) == 0 && len(config.Machine.Args) != 0 {
				return usageError(cmd, errors.New("there are arguments, but no program"))
			}
			err := checkMachine(config.Machine)
			if err == nil {
				err = host.Monitor(cmd.Context(), config)
			}
			if errors.Is(err, syscall.EPIPE) {
				return exitStatus(host.Ending{Kind: host.PipeClosed}.Status())
			}
			if errors.Is(err, host.ErrScript) {
				return exitStatus(1)
			}
			return err
		},
	}
	machineFlags(cmd.Flags(), &config.Machine)
	boardFlag(cmd.Flags(), &config.Build.Board, "only the `board` virt has a monitor")
	buildFlags(cmd.Flags(), &config.Build)
	cmd.Flags().BoolVar(&config.JSON, "json", false, "answer each command with one line of JSON")
	cmd.Flags().BoolVar(&config.Machine.Trace, "tracing", false, "record events, so that the monitor's 'trace' command can write a timeline")
	cmd.Flags().StringVar(&config.Core, "core", "", "inspect this core `file` instead of a program")
	return cmd
}
