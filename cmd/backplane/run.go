package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/concurrent-c/backplane/host"
)

func runCommand() *cobra.Command {
	var (
		config    = host.Options{Batch: true}
		options   = host.BuildOptions{Diagnostics: os.Stderr}
		tracePath string
		corePath  string
	)
	cmd := &cobra.Command{
		Use:   "run [flags] FILE... [-- ARGS]",
		Short: "Build a program, boot the SBCs and run it",
		Long: `Build a program, boot the SBCs and run it.

FILE is a source file (.cc, .cpp or .c), an object, an image or executable from
'backplane cc', or the folder or files of a Go main package.

The SBCs are single-board computers that QEMU emulates. With --board unix the
program runs as an ordinary Linux process instead. With --machines it runs on
several machines at once: all on this computer, or with --join on computers
where 'backplane node' is running.

The exit status is the program's, or 121 for a deadlock, 122 for a fault or a
run-time error, 124 for a time-out, 125 if it could not be built or started.`,
		Example: `  # Run a program on two SBCs, with arguments of its own.
  backplane run --sbcs 2 prog.cc -- input.txt 10

  # Stop it after ten seconds, and draw what it did.
  backplane run --timeout 10s --trace run.html prog.cc

  # Look for data races and misuses of memory.
  backplane run --check prog.cc queue.c

  # Run the Go program in a folder.
  backplane run ./bank`,
		DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			files, programArgs := splitAtDash(cmd, args)
			if len(files) == 0 {
				return usageError(cmd, errors.New("no program to run"))
			}
			config.Args, config.InheritedEnv = programArgs, os.Environ()
			config.Stdin, config.Stdout, config.Stderr = os.Stdin, os.Stdout, os.Stderr
			err := checkMachine(config)
			if err != nil {
				return err
			}
			if !cmd.Flags().Changed("sbcs") {
				config.SBCs = 0 // the default depends on the program
			}
			var trace *traceFile
			if config.Trace = cmd.Flags().Changed("trace"); config.Trace {
				if trace, err = claimTrace(tracePath); err != nil {
					return err
				}
				defer trace.Close()
			}
			program, err := host.Build(cmd.Context(), options, files...)
			if err != nil {
				return err
			}
			if cmd.Flags().Changed("core") {
				if err := host.CheckCore(program, config, corePath); err != nil {
					return fmt.Errorf("--core: %w", err)
				}
			}
			if err := become(cmd.Context(), program, config, trace); !errors.Is(err, errors.ErrUnsupported) {
				return err
			}
			if config.Machines > 1 && config.Network.URL == "" {
				leaveCoresTo(config.Machines)
			}
			return run(cmd.Context(), program, config, trace, corePath)
		},
	}
	machineFlags(cmd.Flags(), &config)
	machinesFlags(cmd.Flags(), &config)
	boardFlag(cmd.Flags(), &options.Board, "the `board`: virt, which is emulated, or unix, which is native (default virt, or an executable's own)")
	buildFlags(cmd.Flags(), &options)
	cmd.Flags().DurationVar(&config.Timeout, "timeout", 0, "stop the program after this `time`, such as 10s")
	cmd.Flags().StringVar(&tracePath, "trace", "", "write a timeline of the run to this `file`: .html for a browser, .json for Perfetto")
	cmd.Flags().StringVar(&corePath, "core", "", "write a core `file` if the run fails, for 'backplane monitor --core'")
	return cmd
}

// become hands this process over to a program of the unix board, so that its
// signals, its streams and its status are those of any UNIX program.
func become(ctx context.Context, program *host.Program, config host.Options, trace *traceFile) error {
	if program.Board() != host.Unix || config.Machines > 1 || config.Network.URL != "" {
		return errors.ErrUnsupported
	}
	if trace != nil {
		trace.Close() // the program writes it
		config.Trace, config.TraceFile = false, trace.path
	}
	return host.Exec(ctx, program, config)
}

func run(ctx context.Context, program *host.Program, config host.Options, trace *traceFile, corePath string) error {
	machine, err := host.Boot(ctx, program, config)
	if err != nil {
		return err
	}
	defer machine.Close()
	ending := machine.Wait(ctx)
	machine.Explain(os.Stderr)
	if corePath != "" && ending.Status() != 0 && ending.Kind != host.PipeClosed {
		saveCore(machine, corePath)
	}
	if trace != nil && !trace.save(machine) && ending.Status() == 0 {
		ending = host.Ending{Kind: host.Failed}
	}
	return exitStatus(ending.Status())
}

func saveCore(machine *host.Machine, path string) {
	if err := machine.WriteCore(path); err != nil {
		fmt.Fprintln(os.Stderr, "backplane: --core:", err)
	} else {
		fmt.Fprintf(os.Stderr, "backplane: wrote %s; inspect it with 'backplane monitor --core %[1]s'\n", path)
	}
}

func splitAtDash(cmd *cobra.Command, args []string) (before, after []string) {
	if dash := cmd.ArgsLenAtDash(); dash >= 0 {
		return args[:dash], args[dash:]
	}
	return args, nil
}
