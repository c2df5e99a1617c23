package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/concurrent-c/backplane/internal/cc"
	"github.com/concurrent-c/backplane/internal/host"
)

func runCommand() *cobra.Command {
	var (
		config    host.Config
		options   = cc.Options{Diagnostics: os.Stderr}
		timeout   time.Duration
		tracePath string
	)
	cmd := &cobra.Command{
		Use:   "run [flags] FILE... [-- ARGS]",
		Short: "Build a program, boot the SBCs and run it",
		Long: `Build a program, boot the SBCs and run it.

FILE is source (.cc, .cpp or .c), an object, an image from 'backplane cc',
or the folder or files of a Go main package.
The exit status is the program's, or 121 for a deadlock, 122 for a fault or a
run-time error, 124 for a time-out, 125 if it could not be built or started.`,
		DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			files, programArgs := splitAtDash(cmd, args)
			if len(files) == 0 {
				return usageError(cmd, errors.New("no program to run"))
			}
			if timeout < 0 {
				return fmt.Errorf("--timeout must not be negative, as %v is", timeout)
			}
			config.Args, config.Inherited = append([]string{files[0]}, programArgs...), os.Environ()
			config.Stdin, config.Stdout, config.Stderr = os.Stdin, os.Stdout, os.Stderr
			err := config.Check()
			var trace *traceFile
			if config.Trace = cmd.Flags().Changed("trace"); config.Trace && err == nil {
				if trace, err = claimTrace(tracePath); err != nil {
					return err
				}
				defer trace.Close()
			}
			if err == nil {
				err = buildImages(cmd.Context(), &config, options, files)
			}
			if err != nil {
				return err
			}
			return run(cmd.Context(), config, timeout, trace)
		},
	}
	machineFlags(cmd.Flags(), &config)
	compilerFlags(cmd.Flags(), &options)
	cmd.Flags().DurationVar(&timeout, "timeout", 0, "stop the program after this `time`, such as 10s")
	cmd.Flags().StringVar(&tracePath, "trace", "", "write a timeline of the run to this `file`: .html for a browser, .json for Perfetto")
	return cmd
}

// buildImages gives config its program and its kernel.
func buildImages(ctx context.Context, config *host.Config, options cc.Options, files []string) (err error) {
	if config.Program, err = host.Build(ctx, options, files); err == nil {
		err = config.FindKernel(ctx, os.Stderr)
	}
	return err
}

func run(ctx context.Context, config host.Config, timeout time.Duration, trace *traceFile) error {
	machine, err := host.Boot(config)
	if err != nil {
		return err
	}
	defer machine.Close()
	ctx, cancel := host.WithTimeout(ctx, timeout)
	defer cancel()
	ending := machine.Wait(ctx)
	machine.Explain(os.Stderr, ending)
	if trace != nil && !trace.save(machine, config, ending) && ending.Status() == 0 {
		return exitStatus(host.StatusFault)
	}
	return exitStatus(ending.Status())
}

func splitAtDash(cmd *cobra.Command, args []string) (before, after []string) {
	if dash := cmd.ArgsLenAtDash(); dash >= 0 {
		return args[:dash], args[dash:]
	}
	return args, nil
}
