package main

import (
	"github.com/spf13/cobra"

	"github.com/concurrent-c/backplane/host"
)

func doctorCommand() *cobra.Command {
	var board host.Board
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Say what is missing, and how to get it",
		Long: `Check each tool that Backplane needs, say how to get those that are missing, and
run a small program on each board. The exit status is 1 if C programs cannot be
run on the virt board, or on the one that --board names.`,
		Example: `  # Check everything.
  backplane doctor

  # Check only what native executables need.
  backplane doctor --board unix`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			var healthy bool
			if board == "" {
				healthy = host.Doctor(cmd.Context(), &stdout)
			} else {
				healthy, err = host.DoctorFor(cmd.Context(), &stdout, board)
			}
			if err == nil && !healthy {
				return exitStatus(1)
			}
			return err
		},
	}
	boardFlag(cmd.Flags(), &board, "check only this `board`: virt or unix")
	return cmd
}
