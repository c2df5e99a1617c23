package main

import (
	"github.com/spf13/cobra"

	"github.com/concurrent-c/backplane/host"
)

func doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Say what is missing, and how to get it",
		Long: `Check each tool that Backplane needs, say how to get those that are missing, and
boot a small program. The exit status is 1 if C programs cannot be run.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if !host.Doctor(cmd.Context(), &stdout) {
				return exitStatus(1)
			}
			return nil
		},
	}
}
